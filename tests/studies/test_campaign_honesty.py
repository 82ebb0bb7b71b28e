"""A fit of outside runs says what it cannot know. The runs are those of our own members, so new points are known."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import qmc

from isodamage.models import CatenaryBeam, FlatSCSPanel, Friedlander, Oscillator, RCSlab, Triangular
from isodamage.studies import TableSurrogate
from isodamage.studies.campaigns.runs_table import read_runs
from isodamage.studies.files.read_table import TableFile

# The ranges are wide on purpose, and pass the limits of the members' validity.
pytestmark = pytest.mark.filterwarnings("ignore::isodamage.models.errors.IsodamageWarning")

ONE_FAR_ROW = """
    152.4,1315,143 152,244,10.7 152,1149,153.6 150,428,60.1 150,1322,210.7 150,904,199.7
    150,590,97.6 150,749,127.7 150,237,18.3 152.4,362,19.4 152,1072,157.3 152.4,1041,166
    152,1000,150.8 152,699,77.1 152.4,1496,215.2 152.4,1475,153.8 152,1091,120.8 152,1046,128.9
    152,1095,94 152.4,706,65.2 150,376,39.5 152.4,1138,148.6 152.4,883,68 150,603,67.6
    300,900,14
"""


def elastic(pressure, duration, mass=400, stiffness=12e6, area=2, damping=0):
    member = Oscillator(mass=mass, stiffness=stiffness, area=area, damping=damping)
    return member.peak_displacement(Triangular(peak_pressure=pressure, duration=duration))


def yielding(pressure, duration, decay=1.5, mass=800, stiffness=5e6):
    member = Oscillator(mass=mass, stiffness=stiffness, yield_resistance=90e3, area=3, damping=0.03)
    return member.peak_displacement(Friedlander(peak_pressure=pressure, duration=duration, decay=decay))


def slab(pressure, duration, bar_area, span=3.5, concrete_strength=38e6):
    section = {"width": 1, "thickness": 0.25, "effective_depth": 0.205, "steel_yield_strength": 560e6}
    member = RCSlab(span=span, support="simple", bar_area=bar_area, concrete_strength=concrete_strength, **section)
    return member.peak_displacement(Triangular(peak_pressure=pressure, duration=duration))


def catenary(pressure, duration, span=4, mass=81):
    section = {"second_moment": 1846e-8, "plastic_modulus": 209.7e-6, "section_area": 27.25e-4}
    strength = {"steel_yield_strength": 300e6, "axial_stiffness": 50e6, "connector_capacity": 300e3}
    member = CatenaryBeam(span=span, support="simple", loaded_width=1.5, mass_per_length=mass, **section, **strength)
    return member.peak_displacement(Triangular(peak_pressure=pressure, duration=duration))


def panel(pressure, duration, core):
    plates = {"front_plate_thickness": 0.003, "back_plate_thickness": 0.003, "steel_yield_strength": 320e6}
    member = FlatSCSPanel(span=1.18, core_thickness=core, concrete_strength=35e6, **plates)
    return member.peak_displacement(Triangular(peak_pressure=pressure, duration=duration))


def write(path, x, y=None):
    headings = [f"x{i}" for i in range(x.shape[1])] + ([] if y is None else ["y"])
    np.savetxt(path, x if y is None else np.column_stack([x, y]), "%.9g", ",", header=",".join(headings), comments="")
    return path


def check_new_points(folder, model, ranges, design):
    """`design` is the size of a Latin hypercube, or the levels of a grid. Run with -s to see the figures."""
    rng, (low, high) = np.random.default_rng(1), np.transpose(ranges)
    new = rng.random((500, len(ranges)))
    if isinstance(design, int):
        runs = qmc.LatinHypercube(len(ranges), seed=1).random(design)
    else:
        runs = np.array(list(product(*(np.linspace(0, 1, count) for count in design))))
        for i, count in enumerate(design):
            if count < 4:  # anything between would be flagged
                new[:, i] = rng.choice(runs[:, i], len(new))
    runs, new = low + runs * (high - low), low + new * (high - low)
    TableSurrogate.fit(write(folder / "runs.csv", runs, model(*runs.T)), "y").save(folder / "fit.nc")
    found = TableSurrogate.load(folder / "fit.nc").predict(write(folder / "new.csv", new))
    found = found.assign(true=("row", model(*new.T)))
    flagged = found["extrapolated"].values
    kept = found.isel(row=~flagged)
    coverage = ((kept["lower"] <= kept["true"]) & (kept["true"] <= kept["upper"])).mean().item()
    half_width = ((kept["upper"] - kept["lower"]) / 2).median().item()
    relative = ((kept["upper"] - kept["lower"]) / 2 / kept["true"]).median().item()
    print(f"\n{model.__name__} {len(ranges)} {design}: {coverage=:.1%} {relative=:.2%} flagged={flagged.mean():.0%}")
    assert coverage >= 0.85
    assert half_width < kept["true"].std()  # which is half that of knowing nothing
    assert flagged.mean() < 0.35  # some 2 d / n of the box is outside the range of a Latin hypercube


def test_a_small_latin_hypercube_holds_new_points(tmp_path):
    check_new_points(tmp_path, yielding, [(1e4, 1.5e5), (0.003, 0.08), (0.5, 3), (300, 1500)], 27)


CAMPAIGNS = [
    (elastic, [(5e3, 1e5), (0.001, 0.15)], [24, (6, 4), (6, 6)]),
    (elastic, [(5e3, 1e5), (0.001, 0.06), (100, 1000), (3e6, 4e7), (1, 4), (0, 0.1)], [24, 60]),
    (yielding, [(1e4, 1.5e5), (0.005, 0.15)], [24, 40, (4, 6), (7, 7)]),
    (yielding, [(1e4, 1e5), (0.005, 0.1), (0.5, 3), (300, 1500), (2e6, 1e7)], [27, 60]),
    (slab, [(2e4, 2.5e5), (0.005, 0.06), (5e-4, 2.5e-3)], [27, 48, (4, 4, 3)]),
    (slab, [(2e4, 2.5e5), (0.004, 0.04), (7e-4, 2.5e-3), (2, 4.5), (20e6, 60e6)], [24, 40]),
    (catenary, [(1e4, 1.2e5), (0.004, 0.04)], [30, (6, 6)]),
    (catenary, [(1e4, 1e5), (0.004, 0.03), (3, 5), (50, 150)], [27, 60]),
    (panel, [(1e5, 1.2e6), (0.001, 0.01), (0.04, 0.08)], [24, 40, (5, 5, 2), (5, 4, 3)]),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "ranges", "design"), [(model, ranges, one) for model, ranges, designs in CAMPAIGNS for one in designs]
)
def test_intervals_hold_new_points(tmp_path, model, ranges, design):
    check_new_points(tmp_path, model, ranges, design)


def test_between_three_levels_is_flagged_and_held(cli, tmp_path):
    runs = np.array(list(product([20e3, 40e3, 60e3], [0.002, 0.05, 0.1], [300, 400, 500])))
    surrogate = TableSurrogate.fit(write(tmp_path / "runs.csv", runs, elastic(*runs.T)), "y")
    assert surrogate.summary["few_levels"] == {"x0": 3, "x1": 3, "x2": 3}
    assert "Too few levels" in surrogate.summary["warnings"][0]
    assert surrogate.summary["cross_validation"]["verdict"] != "The surrogate is good."
    surrogate.save(tmp_path / "fit.nc")

    new = np.array([[40e3, duration, 400] for duration in (0.01, 0.015, 0.025, 0.05)])
    found = cli("predict", tmp_path / "fit.nc", write(tmp_path / "new.csv", new), "--json").json
    assert found["extrapolated"] == [True, True, True, False]
    assert found["reason"] == ["x1 was run at only 3 levels and is between them"] * 3 + [""]
    assert "x1 was run at only 3 levels" in found["warnings"][-1]
    true = elastic(*new.T)
    assert ((found["lower"] < true) & (true < found["upper"])).all()


def test_one_far_row_is_named_and_leaves_the_summary_sound(cli, tmp_path):
    (table := tmp_path / "runs.csv").write_text("\n".join(["width [mm],impulse [kPa*ms],y [mm]", *ONE_FAR_ROW.split()]))
    summary = cli("fit", table, "--target", "y", "-o", tmp_path / "fit.nc", "--json").json
    assert summary["cross_validation"]["far_rows"] == [26]
    assert "row 26 are far from" in summary["warnings"][0]
    _, impulse, y = np.loadtxt(table, delimiter=",", skiprows=1)[:-1].T
    about_a_line = np.std(y - np.polyval(np.polyfit(impulse, y, 1), impulse), ddof=2)
    assert summary["cross_validation"]["rms_error"] == pytest.approx(about_a_line, rel=0.25)
    stored = TableSurrogate.load(tmp_path / "fit.nc").dataset
    assert (stored["held_out_mean"] <= stored["held_out_upper"]).all()


@pytest.mark.parametrize(
    ("heading", "values", "is_counter"),
    [
        ("%eval_id", [1, 2, 3, 5, 9, 12], True),
        ("eval_id", [40, 7, 3, 15, 9, 12], True),
        ("RunOrder", [4, 6, 1, 3, 2, 5], True),
        ("model_id", [140, 107, 103, 115, 109, 112], True),
        ("n", [2, 3, 4, 6, 7, 9], True),
        ("material_id", [1, 2, 1, 2, 3, 3], False),
        ("layers", [1, 2, 4, 8, 16, 32], False),
        ("span [m]", [1, 2, 3, 5, 6, 7], False),
    ],
)
def test_a_run_counter_may_have_gaps(tmp_path, heading, values, is_counter):
    rows = [f"{value},{np.sin(value)},{np.cos(value)}" for value in values]
    (table := tmp_path / "runs.csv").write_text("\n".join([f"{heading},thickness,y", *rows]))
    runs = read_runs(TableFile(table), "y", None, ())
    assert list(runs.left_out.values()) == ["run counter"] * is_counter
    assert len(runs.inputs) == 2 - is_counter
