"""Published tests, run through `calibrate`. Nothing is tuned: each member is as `CALCULATED_WITH` has it.

``python -m physical_tests [COLUMNS]``, from this folder, writes the summary that ``model_error = "tests"`` reads.
The table of the Ottawa columns has no licence, so it is not kept here. Give its path to work their rows out again:
it has a column for each input of `rc_column`, `series`, `peak_pressure`, `impulse` and `measured`.
"""

import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm

from isodamage.models import SteelBeam, tables
from isodamage.sampling.distributions.series import Series, prediction
from isodamage.studies import calibrate
from isodamage.studies.reading.measured_error import CALCULATED_WITH, pooled_series

DATA = Path(__file__).parent / "data" / "physical"
SUMMARY = Path(tables.__file__).with_name("model_error.csv")
HEADER = """\
# The model error in physical tests, by source: the mean and the deviation of its logarithm, from `calibrate`.
# tests/validation/physical_tests.py writes this file. All tests are quoted second-hand.
# `counted` is "yes" for those that model_error = "tests" rests on, or else says why not.
# `held` of them lie in its 90 % range when their own source is left out.
"""
OUTSIDE = "outside the validity"


def read(name):
    return pd.read_csv(DATA / f"{name}.csv", comment="#")


def run(model, table, source, load=None, counted="yes", **member):
    settings = {key: np.min(x) if isinstance(x, tuple) else x for key, x in CALCULATED_WITH.get(model, {}).items()}
    study = {"member": {"model": model} | settings | member, "load": load or {}}
    tests = pd.DataFrame(calibrate(table, study)["tests"])
    return tests.assign(
        member=model, source=source, counted=np.where(tests["valid"] | (counted != "yes"), counted, OUTSIDE)
    )


def slabs(records=True, **member):
    table = read("rc_slabs").drop(columns=["span [mm]"] * ("span" in member))
    if records:
        table = table.assign(
            record=f"{DATA / 'rc_slabs_pulses.csv'}#" + table["pulse"], record_factor=table["pulse_factor"]
        )
    return run("rc_slab", table, "Reynolds (2015)", ultimate_dynamic_increase=1.05, **member)


def close_in_slabs():
    table = read("rc_slabs_close_in").rename(columns={"tnt_charge [kg]": "charge [kg]", "distance [m]": "standoff [m]"})
    return run("rc_slab", table, "Wu et al. (2023)", {"shape": "free_air_burst"})


def struck_beams():
    table = read("rc_beams_drop")
    return pd.concat(
        run("rc_slab", table[table["source"] == source], cited, {"shape": "impact"})
        for source, cited in (("Saatci 2007", "Saatci (2007)"), ("Ando et al. 2000", "Ando et al. (2000)"))
    )


def block_walls():
    t = read("masonry_walls")
    names = {"concrete_strength [MPa]": "masonry_strength [MPa]", "concrete_modulus [GPa]": "masonry_modulus [GPa]"}
    t["bar_area [mm^2/mm]"] = t.pop("bar_area [mm^2]") / t["width [mm]"]
    t["areal_mass [kg/m^2]"] = t["concrete_density [kg/m^3]"] * t["thickness [mm]"] / 1e3
    return run("masonry_wall", t.rename(columns=names), "Hayman (2014)", construction="reinforced")


def rolled_steel():
    table = read("steel_beams").drop(columns=["section", "axis"])
    return pd.concat(
        run(f"steel_{kind}", table[table["series"] == kind], "Nassr (2012)") for kind in ("beam", "column")
    )


def corrugations():
    """Where only the permanent set is known, the yield displacement is added to it."""
    table = read("steel_corrugated")
    unseen = table[table["measured [mm]"].isna()].copy()
    section = {"second_moment": 13.98e-8, "plastic_modulus": 7.3e-6, "steel_yield_strength": 296e6}
    beam = SteelBeam(span=0.915, loaded_width=0.22, mass_per_length=4.01, dynamic_increase=1.19, **section)
    unseen["measured [mm]"] = unseen["permanent [mm]"] + 1e3 * beam.yield_displacement[0]
    buckled = unseen["series"].str.contains("wide")
    parts = {"yes": table, "peak inferred": unseen[~buckled], "buckled, and peak inferred": unseen[buckled]}
    return pd.concat(run("steel_beam", part, "Langdon (2003)", counted=counted) for counted, part in parts.items())


@cache
def all_tests():
    """A row for each test that is kept here."""
    sheeting = run("steel_beam", read("steel_sheeting"), "Hoffmeister et al. (2015)")
    timber = run("oscillator", read("timber_panels"), "Poulin (2019)", counted="constants measured")
    parts = [slabs(), struck_beams(), close_in_slabs(), block_walls(), rolled_steel(), sheeting, corrugations(), timber]
    return pd.concat(parts, ignore_index=True)


def columns(path):
    """They have ties of unknown size, and bent. So they get ties enough to pass the check on shear, which is all that
    ties change."""
    table = pd.read_csv(path).assign(stirrup_ratio=0.02)
    return pd.concat(run("rc_column", part, "{} ({})".format(*name.split())) for name, part in table.groupby("series"))


def summary(tests, others):
    """A row for each member, source and reason. `others` are such rows, of tests that are not at hand."""
    groups = np.log(tests["model_error"]).groupby([tests[key] for key in ("member", "source", "counted")], sort=False)
    names = ("member", "source", "counted", "count", "mean_log", "std_log")
    rows = [dict(zip(names, (*key, *Series.of(logs.to_numpy())), strict=True)) for key, logs in groups]
    series = pooled_series([*rows, *others])
    for row, (_, logs) in zip(rows, groups, strict=True):
        left = prediction([one for source, one in series.items() if source != row["source"]])
        row["held"] = int((np.abs(logs - left.mean) <= norm.ppf(0.95) * left.std).sum())
    return pd.DataFrame([*rows, *others]).round(4)


def stored():
    return pd.read_csv(SUMMARY, comment="#")


if __name__ == "__main__":
    if sys.argv[1:]:
        found = summary(pd.concat([all_tests(), columns(sys.argv[1])], ignore_index=True), [])
    else:
        found = summary(all_tests(), stored().query("member == 'rc_column'").to_dict("records"))
    SUMMARY.write_text(HEADER + found.to_csv(index=False, lineterminator="\n"), encoding="utf-8")
