"""Whatever a study file says, the commands give a finite result, say that they failed, or refuse it."""

import json
import re
import tomllib
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, note, settings
from hypothesis import strategies as st

from isodamage.models import InputError
from isodamage.models.members import member_class, member_names
from isodamage.sampling.distributions.families import DISTRIBUTIONS
from isodamage.studies import Study
from isodamage.studies.files.to_json import to_json

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

INF, NAN = float("inf"), float("nan")
FACTORS = st.sampled_from([1, 0.5, 2, 0.1, 10, 1e-3, 1e3, 1e-9, 1e9, 1e-40, 1e40, 1e-160, 1e160, 1e-300, 1e300, 0, -1])
NAMES = st.sampled_from(
    [
        *("a", "", " ", "undamaged", "a.b", "a/b", "é€", "$x^$", "[b]", "\n", "0", "self", "damage", "level", "model"),
        *("value", "design", "mean", "std", "cov", "lower", "upper", "distribution", "shape", "file", "span"),
    ]
)
SCALARS = NAMES | st.sampled_from(
    [
        *(0, 1, -1, 0.5, 10**30, 10**400, 1e308, 5e-324, INF, -INF, NAN, True),
        *("nan", "inf", "rigid", "1e999 m", "1e-999 m", "5 mm", "5 MPa", "1 m^9", "1 Gm^9*Gm^9*Gm^9*Gm^9", "5 %"),
        *("1 /", "1 ()", "1 m^0", "x.py:", "\0.py:f", "\0", "."),
    ]
)
JUNK = st.recursive(SCALARS, lambda x: st.lists(x, max_size=3) | st.dictionaries(NAMES, x, max_size=3), max_leaves=4)
PULSE = {"peak_pressure": "300 kPa", "duration": "5 ms"}
BUILDING = {"building_height": "3 m", "building_width": "5 m"}
LOADS = [
    *({"shape": shape} | PULSE for shape in ("triangular", "rectangular", "half_sine", "exponential", "friedlander")),
    {"shape": "triangular", "rise_time": "2 ms"} | PULSE,
    {"shape": "friedlander", "negative_pressure": "30 kPa", "negative_duration": "10 ms"} | PULSE,
    {"shape": "friedlander", "impulse": "500 Pa*s"} | PULSE,
    {"shape": "triangular", "peak_pressure": "300 kPa", "impulse": "500 Pa*s"},
    {"shape": "half_sine"},
    {"shape": "surface_burst", "charge": "100 kg", "standoff": "15 m"},
    {"shape": "free_air_burst", "charge": "100 kg", "standoff": "15 m", "pulse": "friedlander", "suction": True},
    {"shape": "surface_burst", "charge": "100 kg", "standoff": "15 m", "angle": "50 deg"} | BUILDING,
    {"shape": "surface_burst", "charge": "100 kg", "standoff": "15 m", "face": "roof", "swept_length": "4 m"},
    {"shape": "side_on"} | PULSE | BUILDING,
    {"shape": "side_on", "face": "rear", "swept_length": "4 m"} | PULSE,
    {"shape": "recorded", "file": [["0 ms", "0 kPa"], ["1 ms", "300 kPa"], ["5 ms", "0 kPa"]]},
    {"shape": "impact", "mass": "500 kg", "velocity": "8 m/s"},
]
TABLES = {
    "sampling": {"method": "sobol", "samples": 64},
    "reliability": {"target_cov": 0.1},
    "design": {"variable": "span", "target_beta": 3},
    "correlation": [{"between": ["span", "peak_pressure"], "coefficient": 0.5}],
    "units": "US",
}


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml(key)} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return repr(value) if isinstance(value, float) else json.dumps(value)


def document(study):
    return "\n".join(f"{toml(key)} = {toml(value)}" for key, value in study.items())


def places(node):
    """Every (container, key) within a study."""
    for key in node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
        yield node, key
        yield from places(node[key])


def split(value):
    """The number and the unit of a quantity, or None if it is not one."""
    match = re.fullmatch(r"(-?\d[\d.]*(?:e[-+]?\d+)?)( .+|)", str(value))
    return match and (float(match[1]), match[2])


def scaled(value, factor):
    number, unit = split(value)
    return f"{number * factor!r}{unit}" if unit else number * factor


def rescale(draw, study):
    node, key = draw(st.sampled_from([(node, key) for node, key in places(study) if split(node[key])]))
    node[key] = scaled(node[key], draw(FACTORS))


def scatter(draw, study):
    table = study[draw(st.sampled_from(["member", "load"]))]
    means = {key: entry.get("mean") if isinstance(entry, dict) else entry for key, entry in table.items()}
    if keys := [key for key in means if split(means[key])]:
        key, kind = draw(st.sampled_from(keys)), draw(st.sampled_from(list(DISTRIBUTIONS)))
        mean = means[key]
        ends = {"lower": scaled(mean, 0.8 * draw(FACTORS)), "upper": scaled(mean, 1.2 * draw(FACTORS))}
        spread = draw(st.sampled_from([{"cov": 0.1}, {"cov": 1.9}, {"cov": 1e-300}, {"std": ends["lower"]}]))
        entry = {"uniform": ends, "triangular": ends | {"mode": mean}}.get(kind) or {"mean": mean} | spread
        extra = draw(st.sampled_from([{}, ends, {"design": list(ends.values())}]))
        table[key] = {"distribution": kind} | entry | extra


def reload(draw, study):
    study["load"] = json.loads(json.dumps(draw(st.sampled_from(LOADS))))


def relevel(draw, study):
    limits = [("displacement", "20 mm"), ("ductility", 3), ("rotation", "2 deg"), ("stroke", "20 mm")]
    level = st.builds(lambda limit, factor: {limit[0]: scaled(limit[1], factor)}, st.sampled_from(limits), FACTORS)
    study["damage"] = draw(st.dictionaries(NAMES, level, max_size=2))


def extend(draw, study):
    name = draw(st.sampled_from(list(TABLES)))
    study[name] = json.loads(json.dumps(TABLES[name]))


def corrupt(draw, study):
    node, key = draw(st.sampled_from(list(places(study))))
    how = draw(st.sampled_from(["replace", "remove", "nest", "rename"]))
    if how in ("replace", "nest"):
        node[key] = draw(JUNK) if how == "replace" else draw(st.sampled_from([[node[key]], {"value": node[key]}]))
    elif (value := node.pop(key)) is not None and how == "rename" and isinstance(node, dict):
        node[draw(NAMES)] = value


def draw_study(draw, text):
    study = tomllib.loads(text)
    if member_class(study["member"]["model"]).default_load.name == "impact":
        study["bands"] = {"masses": ["300 kg", "1000 kg"]}
    else:  # the long end of the default sweep takes seconds under suction
        study["bands"] = {"durations": [f"{2.0**i} ms" for i in range(-2, 6)]}
    if draw(st.integers(0, 7)) == 7:
        del study["bands"]
    for change in draw(st.lists(st.sampled_from([rescale, rescale, scatter, reload, relevel, extend]), max_size=3)):
        change(draw, study)
    if draw(st.integers(0, 3)) == 3:
        corrupt(draw, study)
    return document(study)


def judge_check(found):
    assert all(entry["std"] is not None for entry in found["inputs"].values())
    assert 0 <= found["outside_validity"] <= 1
    assert found["properties"].get("period", {"value": 1})["value"] > 0


def judge_response(found):
    assert found["failed"] or found["peak_displacement"] >= 0


def judge_curve(found):
    said = " ".join(found["warnings"])
    for level in found["levels"].values():
        for capacity in level.get("pressure") or level["velocity"]:
            if capacity is None:
                assert "solver failed" in said or "capacities are infinite" in said
            else:
                assert capacity > 0 or (capacity == 0 and "capacities are zero" in said)


def explore(cli, path, text, examples):
    codes = []

    @settings(max_examples=examples, suppress_health_check=list(HealthCheck))
    @given(st.data())
    def ends_well(data):
        path.write_text(study := draw_study(data.draw, text), encoding="utf-8")
        note(study)
        options = data.draw(st.sampled_from([["--json"], []]))
        with suppress(InputError):
            Study.load(path)
            for command, judge in (("check", judge_check), ("response", judge_response), ("curve", judge_curve)):
                outcome = cli(command, path, *options)
                assert outcome.code == 0 or (outcome.code == 2 and "Error: " in outcome.err)
                codes.append(outcome.code)
                if options and outcome.code == 0:
                    judge(outcome.json)

    ends_well()
    assert codes.count(0) >= examples / 4  # refusing everything is no pass


@pytest.mark.parametrize("model", member_names())
def test_any_study_ends_well(cli, tmp_path, example, model):
    explore(cli, tmp_path / "study.toml", example(model), 5)


@pytest.mark.slow
@pytest.mark.parametrize("model", member_names())
def test_many_studies_end_well(cli, tmp_path, example, model):
    explore(cli, tmp_path / "study.toml", example(model), 200)


@pytest.mark.parametrize("examples", [150, pytest.param(6000, marks=pytest.mark.slow)])
def test_any_mangled_study_is_read_or_refused(example, examples):
    """Reading is cheap, so it gets many more cases."""

    @settings(max_examples=examples, suppress_health_check=list(HealthCheck))
    @given(st.data())
    def ends_well(data):
        study = tomllib.loads(example(data.draw(st.sampled_from(["oscillator", "steel_beam", "composite_beam"]))))
        for change in (reload, extend, data.draw(st.sampled_from([scatter, relevel]))):
            if data.draw(st.booleans()):
                change(data.draw, study)
        data.draw(st.sampled_from([corrupt, scatter, rescale]))(data.draw, study)
        note(text := document(study))
        with suppress(InputError):
            judge_check(json.loads(to_json(Study.parse(text).check())))

    ends_well()


SPRING = '[member]\nmodel = "oscillator"\nmass = "1 kg"\nstiffness = "1 N/m"\n'


@pytest.mark.parametrize(
    "text",
    [
        *(SPRING + f'span = "1 {unit}"' for unit in ("m^0", "Gm^9*" * 5 + "m", "m*" * 5000 + "m")),
        SPRING + "span = 0x" + "f" * 5000,
        SPRING + '[load]\nshape = "recorded"\nfile = "\\u0000"',
        SPRING + 'span = { distribution = "gamma", mean = "1 m", cov = 1e-300 }',
        "title" + ".a" * 3000 + " = 1\n" + SPRING,
        SPRING.replace('"1 kg"', '"1e300 kg"').replace('"1 N/m"', '"1e-300 N/m"'),
    ],
    ids=["power", "overflow", "long unit", "long integer", "file name", "no scatter", "nesting", "period"],
)
def test_rare_faults_are_refused(text):
    with pytest.raises(InputError):
        Study.parse(text).check()


def levels(*names):
    return SPRING + "[damage]\n" + "".join(f'"{name}" = {{ displacement = "1 mm" }}\n' for name in names)


def test_the_limits_on_levels_and_samples():
    assert len(Study.parse(levels(*range(16))).problem.damage) == 16
    assert Study.parse(SPRING + "[sampling]\nsamples = 20_000_000").settings.sampling.samples == 20_000_000
    with pytest.raises(InputError, match="damage: There are 17 damage levels, and the limit is 16"):
        Study.parse(levels(*range(17)))
    with pytest.raises(InputError, match="limit of 20,000,000 samples"):
        Study.parse(SPRING + "[sampling]\nsamples = 20_000_001")


@pytest.mark.parametrize("name", ["", " ", "undamaged", "Undamaged", "a\\nb"])
def test_a_level_needs_a_name_of_its_own(name):
    with pytest.raises(InputError, match="cannot be called"):
        Study.parse(levels(name))


def own_study(folder, names):
    (folder / "own.py").write_text("def capacity(duration, **inputs):\n    return 1 / duration\n")
    inputs = "".join(f'{name} = {{ distribution = "normal", mean = 1, cov = 0.1 }}\n' for name in names)
    return Study(f'[member]\nmodel = "own.py:capacity"\n{inputs}', folder=folder)


def test_the_limit_on_uncertain_inputs(tmp_path):
    assert len(own_study(tmp_path, [f"x{i}" for i in range(64)]).inputs) == 64
    with pytest.raises(InputError, match="65 uncertain inputs, and the limit is 64"):
        own_study(tmp_path, [f"x{i}" for i in range(65)])


@pytest.mark.parametrize("name", ["level", "sample", "status", "capacity", "valid"])
def test_an_own_input_cannot_take_a_name_of_the_results(tmp_path, name):
    with pytest.raises(InputError, match=f"'{name}'.* Rename"):
        own_study(tmp_path, [name])
