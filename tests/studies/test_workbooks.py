"""A workbook means what it shows."""

import re
import zipfile

import openpyxl
import pytest

from isodamage.models import InputError
from isodamage.studies import Study
from isodamage.studies.files.read_table import TableFile


def save(path, rows, number_format="General", edits=()):
    """The format is that of the last column. Edits to the XML stand in for other programs than openpyxl."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
        book.active.cell(book.active.max_row, len(row)).number_format = number_format
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: re.sub("<v ?/>", "<v></v>", archive.read(name).decode()) for name in archive.namelist()}
    for old, new in edits:
        assert any(old in text for text in parts.values())
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def damping(path):
    table = TableFile(path)
    return table.in_si(table.column("damping"), "")


@pytest.mark.parametrize(
    ("heading", "values", "number_format"),
    [
        ("damping [%]", (0.05, 0.125), "0%"),
        ("damping (%)", (0.05, 0.125), "0.00%;[Red]-0.00%"),
        ("damping", (0.05, 0.125), "0.0%"),
        ("damping [-]", (0.05, 0.125), "0.0%"),
        ("damping [%]", (5, 12.5), '0.0"%"'),
        ("damping [%]", (5, 12.5), r"0.0\%"),
        ("damping [%]", (5, 12.5), "General"),
    ],
)
def test_percentages(tmp_path, heading, values, number_format):
    path = save(tmp_path / "runs.xlsx", [["run", heading], *enumerate(values)], number_format)
    assert damping(path) == pytest.approx([0.05, 0.125])


@pytest.mark.parametrize("text", ["run,damping\n1,5%\n2,12.5%\n", "run;damping [%]\n1;5 %\n2;12,5 %\n"])
def test_percentages_saved_as_text(tmp_path, text):
    (path := tmp_path / "runs.csv").write_text(text)
    assert damping(path) == pytest.approx([0.05, 0.125])


def test_a_percentage_of_another_unit_is_refused(tmp_path):
    table = TableFile(save(tmp_path / "runs.xlsx", [["run", "span [m]"], [1, 0.5]], "0%"))
    with pytest.raises(InputError, match=r'row 2.*"50%" is a percentage'):
        table.in_si(table.column("span"), "m")


ROWS = [["t [ms]", "p [kPa]"], [0, 0], [1, 40], ["=A3+1", "=B3/20"]]
CALCULATED = [("<v></v>", "<v>2</v>"), ('fullCalcOnLoad="1"', "")]


def record(path):
    member = '[member]\nmodel = "oscillator"\nmass = "1 kg"\nstiffness = "1 N/m"\n'
    return Study(f'{member}[load]\nshape = "recorded"\nfile = "{path.name}"', folder=path.parent).problem.load().file


@pytest.mark.parametrize("edits", [[], [("<v></v>", "<v>0</v>")]], ids=["no value", "zero in its place"])
@pytest.mark.parametrize("read", [record, TableFile])
def test_a_formula_that_was_never_calculated_is_refused(tmp_path, edits, read):
    with pytest.raises(InputError, match=r"row 4, column 't \[ms\]': this formula was never calculated"):
        read(save(tmp_path / "gauge.xlsx", ROWS, edits=edits))


def test_a_calculated_formula_gives_its_value(tmp_path):
    assert record(save(tmp_path / "gauge.xlsx", ROWS, edits=CALCULATED))[-1].tolist() == [2e-3, 2e3]


def test_formulas_that_show_nothing_or_are_not_needed_do_no_harm(tmp_path):
    blank = [(f'<c r="{cell}">', f'<c r="{cell}" t="str">') for cell in ("A4", "B4")]
    assert len(record(save(tmp_path / "blank.xlsx", ROWS, edits=[*blank, CALCULATED[1]]))) == 2
    beside = [["t [ms]", "p [kPa]", "force [kN]"], [0, 40, "=2*B2"], [1, 0, "=2*B3"]]
    assert len(record(save(tmp_path / "beside.xlsx", beside))) == 2
