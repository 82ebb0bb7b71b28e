"""Study files as people save and type them."""

import math

import pytest

from isodamage.models import InputError
from isodamage.studies import Study
from isodamage.studies.units.parse import quantity

PSI, LB, FT = 6894.757293168, 0.45359237, 0.3048  # NIST Special Publication 811


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        *(
            (f"35 {unit}", "Pa", 35e6)
            for unit in ("MPa", "MPA", "mpa", "Mpa", "N/mm2", "N/mm²", "N/mm^2", "N / mm**2", "N mm-2")
        ),
        *((f"2 {unit}", "Pa*s", 2e-3 * PSI) for unit in ("psi-ms", "psi*ms", "psi ms", "psi.msec", "PSI-MS")),
        *((f"2 {unit}", "Pa*s", 2) for unit in ("kPa·ms", "kPa-ms", "Pa s", "Pas")),
        *((text, "m", 0.07) for text in ("70mm", " 70  MM ", "7e1 mm", "+7 cm", ".07m", "70\u00a0mm")),
        *((text, "rad", math.radians(2)) for text in ("2°", "2 °", "2 deg", "2 degrees")),
        *((text, "", 0.15) for text in ("15 %", "15%", "0.15", 0.15)),
        *((f"50 {unit}", "s", 5e-5) for unit in ("us", "µs", "μs")),
        ("−3 kN", "N", -3e3),
        ("26 lb/ft", "kg/m", 26 * LB / FT),
        ("26 lb/ft", "N/m", 26 * LB * 9.80665 / FT),
        ("150 pcf", "kg/m**3", 150 * LB / FT**3),
        ("204 in⁴", "m**4", 204 * 0.0254**4),
        ("3 kNm", "N*m", 3e3),
        ("2 kip-ft", "N*m", 2e3 * LB * 9.80665 * FT),
        ("40.4 1/s", "1/s", 40.4),
        ("40.4 /s", "1/s", 40.4),
        ("36 km/h", "m/s", 10),
        ("2 t", "kg", 2000),
        *((text, "m", 6 * 0.0254) for text in ("6 in.", "6in.", "0.5 ft.")),
        ("2 lb./in.^2", "Pa", 2 * PSI),
        ("2 in.-lb.", "N*m", 2 * 0.0254 * LB * 9.80665),
        *((f"2 {unit}", "Pa", 2 * PSI) for unit in ("psig", "PSIG", "psi(g)", "psi (gauge)")),
        ("2 barg", "Pa", 2e5),
        ("2 psig-ms", "Pa*s", 2e-3 * PSI),
    ],
)
def test_spellings(text, unit, expected):
    assert quantity(text, unit) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("35 mPa", "Pa", "If you mean MPa"),
        ("70 Mm", "m", "If you mean mm"),
        ("1,200 mm", "m", "ambiguous"),
        ("1 200 mm", "m", "ambiguous"),
        ("2 ton", "kg", "ambiguous"),
        *((f"2 {unit}", "kg", "ambiguous") for unit in ("mt", "MT", "Mt", "Mlb")),
        *((f"20 {unit}", "Pa", "absolute pressure") for unit in ("psia", "bara", "kPa(a)", "kPa abs")),
        ("2 kg/m s", "kg/m", "brackets"),
        ("70", "m", "no unit"),
        ("3 %", "rad", "wrong dimension"),
        ("3 deg", "", "wrong dimension"),
        ("5 ft 3 in", "m", "not a known unit"),
        ("2 m**9**9**9", "m", "not a known unit"),
        (True, "", "a number"),
    ],
)
def test_what_is_unclear_is_refused(text, unit, words):
    with pytest.raises(InputError, match=words):
        quantity(text, unit)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_and_line_endings(example, tmp_path, encoding):
    text = example("curved_scs_shell").replace("Curved", "Gekrümmte").replace('"35 MPa"', '"35 N/mm²"')
    (path := tmp_path / "wall.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    study = Study.load(path)
    assert study.title == "Gekrümmte SCS blast wall"
    assert study.variables["concrete_strength"].mean == pytest.approx(35e6)
