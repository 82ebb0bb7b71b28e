"""Studies under a burst: the bands and lookups in the plane of charge and stand-off, against direct sampling."""

import numpy as np
import pandas as pd
import pytest

from isodamage.models import InputError, Oscillator, SurfaceBurst
from isodamage.sampling import Design, LogNormal
from isodamage.studies import Results, Study

pytestmark = pytest.mark.filterwarnings("ignore::isodamage.models.IsodamageWarning")

STRENGTH = LogNormal(mean=12e3, cov=0.15)
WALL = {"model": "oscillator", "mass": 60.0, "stiffness": 600e3}
OPTIONS = {
    "plain": {},
    "suction": {"pulse": "friedlander", "suction": True},
    "cleared": {"building_height": 2.0, "building_width": 4.0},
    "roof": {"face": "roof", "swept_length": 5.0},
}


def study(options, **tables):
    return Study.from_dict(
        {
            "member": WALL | {"yield_resistance": STRENGTH},
            "damage": {"bent": {"displacement": 0.1}},
            "load": {"shape": "surface_burst", "charge": 100.0, "standoff": 25.0} | options,
            "sampling": {"samples": 64},
        }
        | tables
    )


def share_damaged(options, charge, standoff):
    walls = Oscillator(
        mass=60, stiffness=600e3, yield_resistance=STRENGTH.ppf(Design("lhs", 4000, 1, 0).points()[:, 0])
    )
    high, low, _ = walls.extremes(SurfaceBurst(charge=charge, standoff=standoff, **options))
    return np.mean(np.maximum(high, -low) >= 0.1)


@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_bands_and_lookups_follow_the_shape_of_each_burst(options):
    results = study(options, bands={"charges": [20.0, 100.0, 3000.0], "probabilities": [1e-3, 0.05, 0.5]}).compute()
    points = results.standoff["standoff"].isel(level=0).to_series()
    shares, charges = (points.index.get_level_values(name).to_numpy() for name in ("probability", "charge"))
    direct = [share_damaged(options, *point) for point in zip(charges, points, strict=True)]
    np.testing.assert_allclose(direct, shares, rtol=0.03, atol=5e-4)
    np.testing.assert_allclose(
        results.lookup(charge=charges, standoff=points.values)["probability"][:, 0], shares, rtol=0.06
    )
    assert (results.standoff["standoff_lower"] <= results.standoff["standoff"]).all()


def test_the_files_and_the_command_line(cli, tmp_path):
    results = study({"charge": 20.0, "standoff": 30.0}).run(tmp_path)
    assert "suction_left_out" in [caution.code for caution in results.cautions]
    table = pd.read_csv(tmp_path / "standoff.csv").query("probability == 0.5").set_index("charge [kg]")
    assert table.index.tolist() == [0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]
    assert "Charge against stand-off" in (tmp_path / "report.html").read_text(encoding="utf-8")

    median = Results.open(tmp_path).standoff["standoff"].sel(probability=0.5, charge=200).item()
    found = cli("lookup", tmp_path, "--charge", "200 kg", "--standoff", f"{median} m", "--json").json
    assert (found["probability"]["bent"], found["warnings"]) == (pytest.approx(0.5, abs=0.01), [])
    (cases := tmp_path / "cases.csv").write_text("Charge [kg],Stand-off [m]\n20,30\n1000,9\n1,90\n")
    found = cli("lookup", tmp_path, "--table", cases, "--json").json
    assert found["outside_validity"] == [0, 1, 1]
    assert {caution["code"] for caution in found["cautions"]} == {"outside_validity", "suction_left_out"}
    for query in ({"charge": 20}, {"charge": 20, "standoff": 30, "pressure": 1e4}, {"charge": 1e6, "standoff": 1}):
        with pytest.raises(InputError, match="standoff"):
            results.lookup(**query)


def test_only_a_burst_is_looked_up_by_its_charge(shell_results):
    with pytest.raises(InputError, match="not by charge"):
        shell_results.lookup(charge=100, standoff=10)
    with pytest.raises(InputError, match="a burst as its load"):
        shell_results.standoff  # noqa: B018


def test_response_gives_the_whole_pulse_on_the_member(cli, tmp_path, example):
    """This panel is followed only to its peak, long before the suction."""
    load = '[load]\nshape = "surface_burst"\ncharge = "500 kg"\nstandoff = "20 m"\nsuction = true\n'
    (path := tmp_path / "study.toml").write_text(example("flat_scs_panel").partition("[load]")[0] + load)
    found, burst = cli("response", path, "-o", tmp_path, "--json").json, SurfaceBurst(charge=500, standoff=20)
    assert (found["peak_pressure"], found["impulse"]) == pytest.approx((burst.peak_pressure[0], burst.impulse[0]))
    pulse = pd.read_csv(tmp_path / "pulse.csv")
    assert pulse.iloc[:, 1].min() / pulse.iloc[:, 1].max() == pytest.approx(
        -found["negative_pressure"] / burst.peak_pressure[0]
    )
