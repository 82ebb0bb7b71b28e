"""A table as people really save it gives the clean file's numbers, or a message that names the place."""

import numpy as np
import openpyxl
import pytest

from isodamage.models import InputError, Points
from isodamage.studies.files.read_table import TableFile
from isodamage.studies.reading.curve_file import read_curve
from isodamage.studies.reading.curve_keys import CurveKeys

CLEAN = "time [ms],pressure [kPa]\n0,0\n0.5,1200\n1.25,300.5\n4,-20\n"
EXPECTED = [[0, 0], [5e-4, 1.2e6], [1.25e-3, 3.005e5], [4e-3, -2e4]]
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(tmp_path, content, name="gauge.csv"):
    (path := tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_curve(TableFile(path), CurveKeys(name, Points({"time": "s", "pressure": "Pa"}, "A curve")))


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        f"Meßstelle 3 – 20 °C\n{CLEAN}".replace("[kPa]", "[kN/m²]").encode("cp1252"),
        "time [µs],pressure [kPa]\n0,0\n500,1200\n1250,300.5\n4000,-20".encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " "),
        CLEAN.replace(",", "     "),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";"),
        CLEAN.replace("-", "−"),
        GERMAN,
        GERMAN.replace(";", "\t"),
        GERMAN.replace(";", " "),
        "sep=;\n" + GERMAN,
        '"time [ms]","pressure [kPa]"\n"0","0"\n"0,5","1200"\n"1,25","300,5"\n"4","-20"\n',
        "Shot 12, gauge 3\nSample rate,100000\n\n" + CLEAN,
        "Shot 12, gauge 3\n" + CLEAN,
        'A 12" charge\n' + CLEAN,
        "Shot 12\n" + CLEAN.replace(",", " "),
        "# " + CLEAN.replace(",", " "),
        "\n\n" + CLEAN.replace("\n", "\n\n") + ",\n,\n",
        "".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.splitlines()),
        ",time [ms],pressure [kPa]\n" + "".join(f"{i},{line}\n" for i, line in enumerate(BODY.splitlines())),
        "pressure [kPa],time [ms]\n" + "".join(",".join(line.split(",")[::-1]) + "\n" for line in BODY.splitlines()),
        *(
            f"{header}\n{BODY}"
            for header in (
                "  TIME [MS] , Pressure [KPA] ",
                "time (ms),pressure (kPa)",
                "time_ms,pressure_kPa",
                "time / ms,pressure in kPa",
                "time,pressure\nms,kPa",
                "Shot 12\ntime,pressure\n[ms],[kPa]",
                "t [msec],Gauge 1 [kN/m2]",
            )
        ),
        "time pressure\n(ms) (kPa)\n" + BODY.replace(",", " "),
    ],
)
def test_the_same_numbers(tmp_path, content):
    np.testing.assert_allclose(read(tmp_path, content), EXPECTED, rtol=1e-14)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the shot"])
    sheet = book.create_sheet("Gauge")
    for row in (
        ["Shot 12"],
        [],
        [None, "time", "pressure"],
        [None, "ms", "kPa"],
        *([None, 1e3 * t, p / 1e3] for t, p in EXPECTED),
    ):
        sheet.append(row)
    book.save(path := tmp_path / "gauge.xlsx")
    np.testing.assert_allclose(read(tmp_path, path.read_bytes(), "copy.xlsx"), EXPECTED)
    book.create_sheet("Other").append([1, 2])
    book.save(path)
    with pytest.raises(InputError, match="xlsx#Gauge"):
        TableFile(path)
    assert TableFile(tmp_path / "gauge.xlsx#Gauge").rows.tolist() == [5, 6, 7, 8]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f"time,pressure [kPa]\n{BODY}", "row 1, column 'time': has no unit"),
        (CLEAN.replace("kPa", "mPa"), r"row 1, column 'pressure \[mPa\]'.*write it so"),
        (CLEAN.replace("kPa", "kN"), "wrong dimension"),
        (CLEAN.replace("1200", '"1,200"'), r"row 3, column 'pressure \[kPa\]': \"1,200\" is ambiguous"),
        (CLEAN.replace("1200", "1,200"), "row 3, column 3: this cell has no heading"),
        ("time [ms];pressure [kPa]\n0;0\n1;1,200\n", "row 3.*ambiguous"),
        ("time [ms];pressure [kPa]\n0;0\n1;1.200\n", "row 3.*ambiguous"),
        (GERMAN.replace("1200", "1.200"), "row 3.*ambiguous"),
        (CLEAN.replace("1200", "1 200"), "row 3.*ambiguous"),
        (CLEAN.replace("1.25", "0.25"), r"row 4, column 'time \[ms\]': \"0.25\" runs backwards"),
        (CLEAN.replace("300.5", ""), "row 4.*the empty cell is not a number"),
        (CLEAN.replace("300.5", "inf"), "row 4.*not a number"),
        (CLEAN.replace("0,0", "0,over"), "row 2.*not a number"),
        (BODY, "no headings"),
        (HEADER, "no numbers"),
        ("", "holds no table"),
        (b"PK\x03\x04 broken", "workbook"),
        ("t [ms],a [kPa],b [kPa]\n0,0,0\n1,1,1\n", "several columns could be the pressure"),
    ],
)
def test_what_is_unclear_is_refused_by_row_and_column(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)
