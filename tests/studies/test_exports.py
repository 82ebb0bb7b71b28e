"""Files as solvers, rigs and loggers write them. The samples are our own, in the layout of each program."""

import re

import numpy as np
import pytest

from isodamage.models import InputError
from isodamage.studies import Study
from isodamage.studies.campaigns.runs_table import Label, read_column
from isodamage.studies.files.read_table import TableFile

PSI = 6894.757293168  # NIST Special Publication 811
PULSE = [(0, 0), (0.2, 45), (2, 25), (5, 9), (9, 0), (14, -3), (30, 0)]  # ms, kPa
CURVE = [(0, 0), (4, 48), (8, 96), (16, 120), (60, 130)]  # mm, kN
EVEN = [(0.5 * i, p) for i, p in enumerate([0, 45.5, 25, 9, 0, -3, 0])]
TO_SI = np.array([1e-3, 1e3])
MS_KPA = 'time.unit = "ms", pressure.unit = "kPa"'


def lines(layout, points=PULSE):
    """A line for each point. The layout is a format, or a function."""
    return "".join((layout if callable(layout) else layout.format)(*point) + "\n" for point in points)


@pytest.fixture
def study(tmp_path):
    def load(kind, content, keys):
        (tmp_path / "data.txt").write_text(content, encoding="utf-8")
        entry = f'{{ path = "data.txt", {keys} }}' if keys else '"data.txt"'
        member = 'model = "oscillator"\nstiffness = "12 kN/mm"\n[load]\nshape = "recorded"\nfile'
        member = member if kind == "record" else 'model = "tabulated"\nresistance'
        return Study(f'[member]\nmass = "350 kg"\n{member} = {entry}', folder=tmp_path)

    return load


@pytest.fixture
def record(study):
    return lambda content, keys="": study("record", content, keys).problem.load().file


@pytest.fixture
def curve(study):
    return lambda content, keys="": study("curve", content, keys).problem.member().resistance


PROBES = "# Probe 0 (2 0 1)\n# Probe 1 (4 0 1)\n"
PROBED = lines(lambda t, p: f"{t / 1e3:<14g}{101325 + 400 * p:<14g}{101325 + 1e3 * p:g}")
PROBE_1 = 'time.unit = "s", pressure = { column = "1", unit = "Pa", zero = "101325 Pa" }'
CURVEPLOT = "Curveplot\nLS-DYNA keyword deck by LS-PrePost\nTime\nPressure\nElement no.\n"
PLOTTED = "{} #pts=7\n* Minval= -3.0e+00 at time=  14.0\n* Maxval= 4.5e+01 at time=   0.2\n{}endcurve\n"
ELEMENT = PLOTTED.format("1207", lines("{:20.10e}{:20.10e}"))
OTHER_ELEMENT = PLOTTED.format("88", lines("{:20.10e}{:20.10e}", EVEN))
ABAQUS = lines(lambda t, p: f"{t:20.1f}{p:19d}.     ").replace("0.2 ", "200.E-03 ")


def labview(step="0.000500", times=False, unit="kPa", segments=(EVEN,)):
    text = (
        "LabVIEW Measurement\t\nWriter_Version\t2\nReader_Version\t2\nSeparator\tTab\nDecimal_Separator\t.\n"
        f"X_Columns\t{'One' if times else 'No'}\nDate\t2024/05/02\nTime\t10:15:00.25\n***End_of_Header***\t\n"
    )
    for points in segments:
        text += (
            f"\t\nChannels\t2\t\t\nSamples\t{len(points)}\t{len(points)}\t\nDate\t2024/05/02\t2024/05/02\t\n"
            f"Y_Unit_Label\tVolts\t{unit}\t\nX_Dimension\tTime\tTime\t\n"
            + "X0\t{0:.16E}\t{0:.16E}\t\n".format(points[0][0] / 1e3)
            + f"Delta_X\t{step}\t{step}\t\n***End_of_Header***\t\t\t\nX_Value\tTrigger\tGauge 1\tComment\n"
            + lines(lambda t, p: (f"{t / 1e3:.6f}" if times else "") + f"\t5.000000\t{p:.6f}", points)
        )
    return text


RECORDS = {
    "ruled": ("  Time     Pressure\n (msec)     (kPa)\n ------    --------\n" + lines("{}     {}"), ""),
    "ruled all round": ("=" * 30 + "\ntime [ms]  p [kPa]\n" + "-" * 30 + "\n" + lines("{}  {}") + "=" * 30, ""),
    "markdown": ("| time [ms] | p [kPa] |\n|---:|---:|\n" + lines("| {} | {} |"), ""),
    "closing word": ("Curveplot\nwall model\ntime [ms]  pressure [kPa]\n" + lines("{}   {}") + "endcurve\n", ""),
    "closing lines": ("t [ms],p [kPa]\n" + lines("{},{}") + "\nMax,45\nEnd of data\n", ""),
    "closing sentence": ("t [ms]  p [kPa]\n" + lines("{} {}") + "Run took 12 s on 4 cores\n", ""),
    "comments": ("# shot 12\n#\n# t [ms] p [kPa]\n#\n" + lines("{} {}").replace("5 9\n", "5 9\n# restart at 5\n"), ""),
    "long preamble": ("".join(f"key {i},{i}\n" for i in range(400)) + "t [ms],p [kPa]\n" + lines("{},{}"), ""),
    "spaced heading, tabbed rows": ("# time [ms] p [kPa]\n" + lines("{}\t{}"), ""),
    "tabs that align": ("t [ms]\t\tp [kPa]\n" + lines("{}\t\t{}").replace("0.2\t\t", "0.2\t"), ""),
    "tabs and spaces": ("t [ms]\tp [kPa]\n" + lines("{}\t{}").replace("5\t9", "5   9"), ""),
    "numbered gauge": ("Time (ms)  Gauge 1 (kPa)\n" + lines("{}  {}"), ""),
    "units alone": ("ms,kPa\n" + lines("{},{}"), ""),
    "fortran": ("t [ms]  p [kPa]\n" + lines("{:14.6E}{:14.6E}").replace("E", "D"), ""),
    "fortran, touching": ("t [ms]  p [kPa]\n" + lines("{:12.5E}{:12.5E}"), ""),
    "page headings": ("".join(f"Page {i}\nt [ms]  p [kPa]\n" + lines("{} {}", PULSE[i : i + 4]) for i in (0, 4)), ""),
    **{
        unit: (f"time [ms],pressure{unit}\n" + lines(lambda t, p, size=size: f"{t},{p / size!r}"), "")
        for unit, size in [(" [psig]", PSI / 1e3), (" (barg)", 100), ("_kPag", 1), (" [kPa(g)]", 1), (" kPa(g)", 1)]
    },
    "psia": (
        "time [ms],pressure [psia]\n" + lines(lambda t, p: f"{t},{14.7 + 1e3 * p / PSI}"),
        'pressure.zero = "14.7 psia"',
    ),
    "two units": ("time_ms,pressure_psi,pressure_kPa\n" + lines(lambda t, p: f"{t},{1e3 * p / PSI},{p}"), ""),
    "two times": ("t [s],t [ms],p [kPa]\n" + lines(lambda t, p: f"{t / 1e3},{t},{p}"), ""),
    "overpressure": ("time [ms],pressure [kPa],overpressure [kPa]\n" + lines(lambda t, p: f"{t},{p + 99},{p}"), ""),
    "absolute and gauge": ("t [ms],p [kPa(a)],p [kPa(g)]\n" + lines(lambda t, p: f"{t},{p + 99},{p}"), ""),
    "by heading": ("t [ms],P1 [kPa],P2 [kPa]\n" + lines("{0},7,{1}"), 'pressure.column = "p2"'),
    "by place": ("t [ms],P1 [kPa],P2 [kPa]\n" + lines("{0},7,{1}"), "pressure.column = 3"),
    "no headings": (lines("{} {}"), MS_KPA),
    "only a title": ("Shot\n" + lines("{},{}"), MS_KPA),
    "settings above": ("Rate,1000\n" + lines("{},{}"), f"rows = [2, 8], {MS_KPA}"),
    "settings beside": (
        lines(",,,{},{}").replace(",,,", "Record Length,7,Points,", 1),
        'time = { column = 4, unit = "ms" }, pressure = { column = 5, unit = "kPa" }',
    ),
    "volts": ("t [ms],CH1 [V]\n" + lines(lambda t, p: f"{t},{p / -20}"), 'pressure = { unit = "kPa", scale = -20 }'),
    "openfoam": (f"{PROBES}# Time        0             1\n{PROBED}", PROBE_1),
    "openfoam, two lines": (f"{PROBES}#       Probe             0             1\n#        Time\n{PROBED}", PROBE_1),
    "openfoam, tabs": (PROBES + re.sub(r"(?<=\w) +", "   \t", f"# Time 0 1\n{PROBED}"), PROBE_1),
    "openfoam, one probe": ("# Probe 0 (2 0 1)\n# Time 0\n" + lines("{} {}"), MS_KPA),
    "curveplot": (CURVEPLOT + ELEMENT, MS_KPA),
    "curveplot with units": (CURVEPLOT.replace("Time", "Time (ms)").replace("sure", "sure (kPa)") + ELEMENT, ""),
    "curveplot of two": (CURVEPLOT + OTHER_ELEMENT + ELEMENT, f'{MS_KPA}, pressure.column = "1207"'),
    "ls-prepost csv": ("LS-DYNA deck\nTime,88,1207,\n" + lines("{:e},0,{:e},"), f'{MS_KPA}, pressure.column = "1207"'),
    "ls-prepost pairs": ("         7\n" + lines("{:20.10e}{:20.10e}"), MS_KPA),
    "abaqus": (f"\n                X               P-wall     \n\n{ABAQUS}\n\n", MS_KPA),
    "abaqus, wrapped": (
        f"\n{'POR PI: AIR-':>42}\n{'X':>17}{'1 N: 5':>21}\n\n{ABAQUS}\n  MINIMUM    0.    -3.\n  AT X =   14.\n",
        MS_KPA,
    ),
    "abaqus of two": (
        "   X     A     B\n\n" + lines("  {}  NoValue  {}").replace("  5  N", "  3.  7.  NoValue\n  5  N"),
        f'{MS_KPA}, pressure.column = "B"',
    ),
}


@pytest.mark.parametrize("name", RECORDS)
def test_a_record(record, name):
    np.testing.assert_allclose(record(*RECORDS[name]), PULSE * TO_SI, rtol=1e-9, atol=1e-9)


STEP = 'time.step = "0.5 ms"'
EVEN_RECORDS = {
    "bare": (lines("{1}", EVEN), f'{STEP}, pressure.unit = "kPa"'),
    "bare psi": (lines(lambda t, p: f"{1e3 * p / PSI}", EVEN), f'{STEP}, pressure.unit = "psi"'),
    "bare below notes": ("Shot 12, gauge 3\nSampled at 2 kHz\n" + lines("{1}", EVEN), f'{STEP}, pressure.unit = "kPa"'),
    "one headed column": ("Gauge 1 [kPa]\n" + lines("{1}", EVEN), STEP),
    "sample numbers": ("sample,p [kPa]\n" + lines(lambda t, p: f"{2 * t:g},{p}", EVEN), STEP),
    "labview": (labview(times=True), ""),
    "labview without times": (labview(), ""),
    "labview, commas": (labview().replace("\t", ","), ""),
    "labview, decimal commas": (labview().replace(".", ","), ""),
    "labview in segments": (labview(segments=(EVEN[:4], EVEN[4:])), ""),
    "labview untimed": (labview(step="1.000000"), STEP),
    "labview in volts": (labview(unit="Volts"), 'pressure = { column = "Gauge 1", unit = "kPa" }'),
}


@pytest.mark.parametrize("name", EVEN_RECORDS)
def test_an_evenly_sampled_record(record, name):
    np.testing.assert_allclose(record(*EVEN_RECORDS[name]), EVEN * TO_SI, rtol=1e-9, atol=1e-9)


INSTRON = "Time,Extension,Load\n(s),(mm),(kN)\n"
READINGS = lines('"{0}","{0}","{1}"', CURVE)
RESULTS = 'Results Table 1\n,Maximum Load,Extension at break,Modulus\n,(kN),(mm),(MPa)\n"1","130","60","210"\n\n'


def mts(points, unit="kN", more=0):
    return (
        "\nData Acquisition\t\t\t\tTime:\t120.5\ts\t5/2/2024 10:15:00 AM\n"
        + "Running Time\tAxial Displacement\tAxial Force"
        + "".join(f"\tGauge {i}" for i in range(more))
        + f"\nSec\tmm\t{unit}"
        + "\tmm/mm" * more
        + "\n"
        + lines("{0}\t{0}\t{1}" + "\t0.1" * more, points)
    )


CURVES = {
    "instron": ('Specimen label,"Panel A"\nRate,4.00,mm/min\n\n' + INSTRON + READINGS, ""),
    "instron below results": (
        RESULTS + "Results Table 2\n1,Time,Extension,Load\n,(s),(mm),(kN)\n" + lines(',"{0}","{0}","{1}"', CURVE),
        "",
    ),
    "instron above results": (INSTRON + READINGS + "\nSpecimen,Peak,Travel\n,(kN),(mm)\n1,130,60\n", ""),
    "mts": ("MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n" + mts(CURVE[:3]) + mts(CURVE[3:]), ""),
    "mts, many channels": (mts(CURVE[:3], more=5) + mts(CURVE[3:], more=5), ""),
    "mts in compression": (mts(-np.array(CURVE)), "displacement.scale = -1, force.scale = -1"),
    "second specimen": (mts([(0, 0), (1, 1)]) + mts(CURVE), "rows = [11, 15]"),
    "unloading": (INSTRON + READINGS + "70,55,60\n80,50,0\n", "rows = [3, 7]"),
    "noise below zero": (INSTRON + READINGS.replace('"0","0","0"', "0,0.00,-0.04"), ""),
    "noise above zero": (INSTRON + READINGS.replace('"0","0","0"', "0,0.00,0.003"), ""),
    "noise in both": (INSTRON + READINGS.replace('"0","0","0"', "0,-0.002,0.05"), ""),
    "offsets": (
        INSTRON + lines(lambda x, force: f"0,{x - 25},{force + 5}", CURVE),
        'displacement.zero = "-25 mm", force.zero = "5 kN"',
    ),
    "inches": ("Travel (in.),Load (kN)\n" + lines(lambda x, force: f"{x / 25.4},{force}", CURVE), ""),
    "abaqus": ("   X    RF2\n\n" + lines("  {}.  {}.", CURVE), 'displacement.unit = "mm", force.unit = "kN"'),
}


@pytest.mark.parametrize("name", CURVES)
def test_a_resistance_curve(curve, name):
    np.testing.assert_allclose(curve(*CURVES[name]), CURVE * TO_SI, rtol=1e-9, atol=1e-12)


CLEAN = "t [ms],p [kPa]\n" + lines("{},{}")


@pytest.mark.parametrize(
    ("content", "keys", "words"),
    [
        (RECORDS["openfoam"][0], "", r'row 3: .* the pressure. Choose among "0", "1", .*pressure.column = "0"'),
        (RECORDS["openfoam"][0], 'pressure.column = "0"', r"row 3, column 'Time': has no unit.*pressure.unit"),
        (RECORDS["openfoam"][0], f"{MS_KPA}, pressure.column = 1", "one column is headed 1"),
        (RECORDS["curveplot"][0], "", "row 3, column 'Time': has no unit"),
        (RECORDS["psia"][0], "", "row 1.*absolute pressure.*pressure.zero.*14.7"),
        (RECORDS["volts"][0], "", r'"V" is not a known unit.*pressure.scale'),
        (RECORDS["no headings"][0], "", "row 1.*no headings.*time.unit.*pressure.unit"),
        (RECORDS["settings above"][0], MS_KPA, r'row 1.*"Rate" is not a number.*rows = \[2, 8\]'),
        (EVEN_RECORDS["bare"][0], "", "only one column.*time.step.*pressure.unit"),
        ("0,0\n45,5\n25,25\n", EVEN_RECORDS["bare"][1], "decimals"),
        (labview(step="1.000000"), "", "time.step"),
        (labview(step="1.000000", times=True), "", "column 'X_Value': has no unit"),
        ("t [ms],pressure [kPa],overpressure [kPa]\n" + lines("{0},{0},{1}"), "", "several columns.*pressure.column"),
        ("t [ms],p [psi],p [kPa]\n" + lines("{0},{1},{1}"), "", "several columns"),
        (CLEAN + "\n" + CLEAN.replace("p [", "q ["), "", r"rows 2 to 8 and rows 11 to 17.*rows = \[2, 8\]"),
        (CLEAN.replace("5,9", "over,range"), "", 'row 5.*"over" is not a number'),
        (CLEAN.replace("14,-3", "-,-"), "", 'row 7.*"-" is not a number'),
        (CLEAN.replace("14,-3", "\nSecond part, suction\n14,-3"), "", 'row 8.*"Second part" is not a number'),
        *((f"0\n45.5\n{gap}\n9\n0", EVEN_RECORDS["bare"][1], "row 3: holds no reading") for gap in ("", "******")),
        ("p [kPa]\nNaN\n45\n0", STEP, "row 2"),
        (CLEAN + "l20,5\n", "", 'row 9.*"l20" is not a number'),
        (CLEAN + "NaN,NaN\n", "", r"row 9.*rows = \[2, 8\]"),
        (lines("{},{}").replace("45", "4,500"), MS_KPA, "row 2, column 3: this cell has no heading"),
        (CLEAN, 'pressure.unit = "psi"', "is in kPa, but the study gives pressure.unit as psi"),
        (CLEAN, 'pressure.column = "q"', "no column is 'q'"),
        (CLEAN, "pressure.column = 1", "both the time and the pressure"),
        (CLEAN, 'presure.unit = "kPa"', "load.file.presure: Unknown key. Did you mean 'pressure'"),
        (CLEAN, 'pressure.unit = "kN"', "load.file.pressure.unit: .*wrong dimension"),
        (CLEAN, "pressure.zero = 101", "load.file.pressure.zero: 101 has no unit"),
        (CLEAN, "pressure.scale = 0", "load.file.pressure.scale: .*not zero"),
        (CLEAN, 'pressure = "p"', "load.file.pressure: .*pressure.column"),
        (CLEAN, 'time.step = "-1 ms"', "load.file.time.step: .*above zero"),
        (CLEAN, f"{STEP}, time.column = 1", "load.file.time.column: A step"),
        (CLEAN, "rows = [8, 2]", "load.file.rows: "),
        (CLEAN, "rows = [20, 30]", "no numbers from row 20"),
    ],
)
def test_the_refusal_of_a_record_names_its_cause(record, content, keys, words):
    with pytest.raises(InputError, match=words):
        record(content, keys)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CURVES["second specimen"][0], r"row 11.*headings repeat.*rows = \[5, 6\]"),
        (CURVES["unloading"][0], r"row 8.*runs backwards.*rows = \[3, 7\]"),
        (CURVES["mts in compression"][0], "row 6.*displacement.scale = -1"),
        (mts(CURVE * np.array([1, -1])), "row 9.*force.scale = -1"),
        (mts(CURVE[:3]) + mts(CURVE[3:], unit="kip"), "different headings or units"),
        (INSTRON + READINGS + "70,61,-0.2\n", r"row 8: this point is negative.*rows = \[3, 7\]"),
        (INSTRON + "0,16,-0.04\n1,20,48\n2,76,130\n", 'row 3.*slack.*displacement.zero = "16 mm"'),
        (INSTRON + "0,0,6\n1,3.5,48\n2,60,130\n", r'row 3.*displacement.zero = "-0.5 mm".*force.zero = "6 kN"'),
        (INSTRON + "0,-25,0\n1,-21,48\n2,35,130\n", 'row 3.*displacement.zero = "-25 mm"'),
        (lines("{} {}", CURVE), "no headings.*displacement.column = 1"),
    ],
)
def test_the_refusal_of_a_curve_names_its_cause(curve, content, words):
    with pytest.raises(InputError, match=words):
        curve(content)


def test_a_shifted_baseline_is_taken_off_from_the_peak_on(record):
    shifted = "t [ms],p [kPa]\n" + lines(lambda t, p: f"{t},{p + (3 if t else 1)}")
    found = record(shifted, 'pressure = { zero = "1 kPa", shift_after_peak = "2 kPa" }')
    np.testing.assert_allclose(found, PULSE * TO_SI)


@pytest.mark.parametrize(
    "heading",
    [
        "%eval_id interface      thickness       pressure     deflection ",
        "%eval_id interface thickness pressure deflection",
        "%eval_id interface\t thickness\t pressure\t deflection",
    ],
)
@pytest.mark.parametrize("restarted", [False, True])
def test_a_dakota_table(tmp_path, heading, restarted):
    runs = [f"{i:<8d}     NO_ID {60 + i:14g} {1.5 * i:14g} {i**2:14g} " for i in range(1, 7)]
    (path := tmp_path / "runs.dat").write_text("\n".join([heading, *runs[:3], *[heading] * restarted, *runs[3:]]))
    table = TableFile(path)
    assert table.headings() == ["eval_id", "interface", "thickness", "pressure", "deflection"]
    assert table.numbers(table.column("deflection")).tolist() == [1, 4, 9, 16, 25, 36]


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("failed", ["#N/A 3", "#DIV/0! 3", "failed 3", "failed failed"])
def test_a_failed_run_is_neither_a_comment_nor_a_closing_word(tmp_path, failed, separator):
    (path := tmp_path / "runs.dat").write_text(f"peak span\n5 1\n7 2\n{failed}\n".replace(" ", separator))
    assert TableFile(path).rows.tolist() == [2, 3, 4]


def test_a_last_row_that_lacks_its_number_is_no_closing_word(tmp_path):
    (path := tmp_path / "loads.csv").write_text("pressure [kPa],case\n150,front\n,rear\n")
    assert TableFile(path).rows.tolist() == [2, 3]


def test_a_remark_does_not_cut_off_the_failed_runs_above_it(tmp_path):
    (path := tmp_path / "runs.csv").write_text("span,peak\n1,\n# a finer mesh from here\n2,5\n3,7\n")
    assert TableFile(path).rows.tolist() == [2, 4, 5]


def test_text_in_another_code_page_is_reported(tmp_path):
    path, text = tmp_path / "loads.csv", "case,pressure [kN/m²]\nСтена,150\n"
    path.write_bytes(text.replace("²", "2").encode("cp1251"))
    assert "read as Western text" in TableFile(path).cautions[0].text
    for content in (text.encode(), text.replace("Стена", "Wall").encode("cp1252")):
        path.write_bytes(content)
        assert not TableFile(path).cautions


def test_a_fit_that_was_stored_with_a_gauge_unit_in_its_name_still_finds_the_column(tmp_path):
    (path := tmp_path / "cases.csv").write_text("p_psig\n5\n7\n")
    assert read_column(TableFile(path), Label("p_psig", "p_psig", None)).tolist() == [5, 7]
