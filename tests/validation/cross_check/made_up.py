"""A study for each number: every member in turn, under every load that it takes, with random scatter and limits."""

import json

import numpy as np

from isodamage.models import Choice, InputError, Parameter, Points
from isodamage.models.dynamics.solution import Solution
from isodamage.models.loads import LOADS
from isodamage.models.members import member_names
from isodamage.studies import Study
from isodamage.studies.cli.catalogue import example
from isodamage.studies.running.computation import trial_run

KINDS = ("lognormal", "lognormal", "truncated", "gumbel", "weibull", "gamma", "uniform", "triangular")
GREATEST_COV = 0.4


def made_up(number):
    rng, names = np.random.default_rng([12, number]), member_names()
    base = Study.parse(example(names[number % len(names)])).problem
    loads = [load for load in LOADS.values() if base.member_class.taking(load).default_load.diagram == load.diagram]
    load = loads[(number // len(names) + number % len(names)) % len(loads)]
    for _ in range(500):  # many draws are impossible, and are refused
        try:
            study = Study.parse(_text(rng, base, load, number))
            trial_run(study)
            return study
        except InputError:
            continue
    raise AssertionError(f"no study of {base.member_class.name} under {load.name} was accepted")


def _text(rng, base, load_class, number):
    member_class = base.member_class.taking(load_class)
    means = {
        member_class.renamed.get(k, k): v for k, v in base.member_means.items() if k not in ("model_error", "grade")
    }
    means = _varied(rng, member_class, means)
    if "dead_load" in member_class.declarations and load_class.diagram.has_knee and rng.random() < 0.3:
        static = member_class(damage=base.damage, **means).capacities(np.array([[1.0]]), member_class.default_load())
        means["dead_load"] = rng.uniform(-0.3, 0.5) * static.min()
    damage = _damage(rng, member_class(damage=base.damage, **means)) if rng.random() < 0.75 else base.damage
    member = member_class(damage=damage, **means)
    load_means = _load(rng, load_class, member)
    load = load_class(**load_means)

    # The model error puts the load where damage is neither certain nor out of the question.
    level = rng.choice(list(member.limits()))
    capacity = member.capacities(load.sweep[:, None], load, [level]).item()
    if not 0 < capacity < np.inf:
        raise InputError("no capacity under this load")
    means["model_error"] = load.intensity[0] / capacity * np.exp(rng.uniform(-0.05, 0.5))

    of_member = _chosen(rng, member_class, means, rng.integers(1, 6))
    of_load = _chosen(rng, load_class, load_means, rng.integers(0, 3))
    entries = {key: _entry(rng, member_class, key, value, key in of_member) for key, value in means.items()}
    text = ""
    if designed := rng.random() < 0.5 and rng.choice(_chosen(rng, member_class, means, 9)):
        ends = [_value(member_class, designed, means[designed] * factor) for factor in (0.8, 1.3)]
        entry = entries[designed]
        entries[designed] = (entry if isinstance(entry, dict) else {"value": entry}) | {"design": ends}
        if rng.random() < 0.6:
            target = {"variable": designed, "level": level, "target_beta": rng.uniform(1, 3)}
            text += _table("design", target)
    uncertain = [*of_member, *(f"load_{key}" if key in member_class.declarations else key for key in of_load)]
    if len(uncertain) > 1 and rng.random() < 0.4:
        pair = rng.choice(uncertain, 2, replace=False).tolist()
        text += _table("[correlation]", {"between": pair, "coefficient": rng.uniform(-0.8, 0.8)})
    if isinstance(damage, str):
        text += _table("damage", {"limits": damage})
    elif damage:
        units = {name: criterion.unit for name, criterion in member.criteria().items()}
        limits = {level: {k: f"{v} {units[k]}".strip() for k, v in one.items()} for level, one in damage.items()}
        text += _table("damage", limits)
    load_entries = {key: _entry(rng, load_class, key, value, key in of_load) for key, value in load_means.items()}
    bands = {"probabilities": [0.05, 0.5, 0.95], "using": rng.choice(["surrogate", "model"], p=[0.8, 0.2])}
    if rng.random() < 0.1:
        bands["probabilities"] = [10.0 ** -rng.integers(3, 7), 0.5]
    if load_class.scaled_distances:
        bands["charges"] = [f"{factor * load_means['charge']} kg" for factor in (0.2, 1, 5)]
    return (
        f"seed = {number}\n"
        + _table("member", {"model": member_class.name} | entries)
        + _table("load", {"shape": load_class.name} | load_entries)
        + _table("sampling", {"samples": 128})
        + _table("bands", bands)
        + text
    )


def _varied(rng, owner, means):
    """The example's values, with another option or another value within its bounds here and there."""
    for key, declared in owner.declarations.items():
        if isinstance(declared, Choice) and key != "grade" and rng.random() < 0.3:
            means[key] = declared.options[rng.integers(len(declared.options))]
        elif isinstance(declared, Parameter) and declared.default is not None and rng.random() < 0.25:
            low, high = declared.bounds
            if np.isfinite([low, high]).all():
                end = low if rng.random() < 0.5 else high
                means[key] = declared.default + (end - declared.default) * 0.6 * rng.random() ** 2
    return means


def _damage(rng, member):
    """One or two levels below the member's own, each with one or two limits that are near enough to take turns."""
    own, levels = member.damage or member.levels(), {}
    for name in ("first", "second")[: rng.integers(1, 3)]:
        level = rng.choice(list(own))
        share, (displacement, _) = rng.uniform(0.3, 1.0), member.limits()[level][0]
        limits = {key: share * float(np.ravel(value)[0]) for key, value in own[level].items()}
        if np.isfinite(displacement) and rng.random() < 0.5:
            limits["displacement"] = share * displacement * rng.uniform(0.9, 1.2)
        for shear in ("diagonal_shear", "direct_shear"):
            if shear in member.criteria() and rng.random() < 0.2:
                limits[shear] = rng.uniform(0.5, 1.0)
        levels[name] = limits
    return levels


def _load(rng, load_class, member):
    """Values by their units, at the scale of the member's own curve."""
    plain = member.default_load()
    low, high = np.log(Solution(member).dynamics.sweep_range(plain))
    sweep = np.exp(rng.uniform(low + 0.25 * (high - low), high - 0.35 * (high - low)))
    if rng.random() < 0.2:  # beyond the curve. Long pulses that must be followed are left to the bands and lookups
        sweep = np.exp(
            rng.choice([low - 0.7, high + 0.7 if Solution(member).dynamics.tails(plain) is None and high > 3 else low])
        )
    intensity = member.capacities(np.array([[sweep]]), plain).min()
    diagram = load_class.diagram
    scales = {"kg": 100.0, "m": 20.0, "": 1.0, "rad": 0.5}
    scales |= {diagram.intensity.unit: intensity, diagram.sweep.unit: sweep, diagram.dose.unit: intensity * sweep / 3}
    choices = {key: d.options for key, d in load_class.declarations.items() if isinstance(d, Choice)}
    for attempt in range(2000):
        if not attempt % 40:  # the choices stay for a while, so that those which few keys go with have their turn
            chosen = {key: options[rng.integers(len(options))] for key, options in choices.items()}
        means = dict(chosen)
        for key, declared in load_class.declarations.items():
            if key in choices or not (declared.required or rng.random() < 0.6):
                continue
            if isinstance(declared, Points):
                means[key] = _record(rng) * [sweep, intensity]
            elif key in load_class.size_keys:
                means[key] = scales[declared.unit] * np.exp(rng.uniform(-0.5, 0.5))
            else:  # a part of the shape: smaller than the peak, but perhaps longer than the duration
                longest = 1.1 if declared.unit in ("s", "", "rad") else -0.7
                means[key] = scales[declared.unit] * np.exp(rng.uniform(-2.3, longest))
        try:
            if load_class(**means).has_magnitude:
                return means
        except InputError:
            continue
    raise InputError("no load")


def _record(rng):
    """A shock, perhaps a suction, and a reflection."""
    wait, second, length = rng.uniform(0.05, 1.5), rng.uniform(0.3, 0.95), rng.uniform(0.4, 1)
    times = np.cumsum([0, 0, 1, wait / 2, wait / 2, rng.choice([0, 0.2]), length])
    return np.column_stack([times, [0, 1, 0, rng.choice([0, -0.15]), 0, second, 0]])


def _chosen(rng, owner, means, count):
    numeric = [
        key for key, value in means.items() if isinstance(owner.declarations[key], Parameter) and 0 < value < np.inf
    ]
    return rng.permutation(numeric)[:count].tolist()


def _value(owner, key, value):
    return f"{float(value)!r} {owner.declarations[key].unit}".strip()


def _entry(rng, owner, key, value, scatters):
    declared = owner.declarations[key]
    if isinstance(declared, Points):
        return [[f"{x} {unit}" for x, unit in zip(row, declared.columns.values(), strict=True)] for row in value]
    if isinstance(declared, Choice):
        return value
    if not scatters:
        return _value(owner, key, value)
    kind, cov = rng.choice(KINDS), 0.03 * (GREATEST_COV / 0.03) ** rng.random()
    if kind in ("uniform", "triangular"):
        ends = {"lower": 1 - 1.73 * cov, "upper": 1 + 1.73 * cov} | ({"mode": 1 + cov} if kind == "triangular" else {})
        return {"distribution": kind} | {name: _value(owner, key, value * share) for name, share in ends.items()}
    entry = {"distribution": kind, "mean": _value(owner, key, value), "cov": cov}
    if kind == "truncated":
        lower, upper = value * (1 - min(rng.uniform(1, 4) * cov, 0.8)), value * (1 + rng.uniform(1, 4) * cov)
        entry |= {"distribution": "normal", "lower": _value(owner, key, lower), "upper": _value(owner, key, upper)}
    return entry


def _table(name, entries):
    def written(value):
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{key} = {written(item)}" for key, item in value.items()) + " }"
        return json.dumps(value)

    return f"[{name}]\n" + "".join(f"{key} = {written(value)}\n" for key, value in entries.items())
