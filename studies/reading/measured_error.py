"""``model_error = "tests"``: the error of a member that was not tested, from physical tests of it and its kin."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...models.base.member import Member
from ...models.cautions import Caution
from ...models.errors import InputError
from ...models.tables import rows
from ...sampling.distributions.families import LogNormal, lognormal_moments
from ...sampling.distributions.series import Series, prediction
from ..problem.variable import Variable

_ONE_WAY = {"support": "simple", "load_mass_rule": "average", "load_mass_factor": None, "damping": 0.0}
_CONCRETE = _ONE_WAY | {"theory": "design", "dynamic_increase": 1.17, "concrete_dynamic_increase": 1.19}
_STEEL = _ONE_WAY | {"dynamic_increase": (1.19, 1.29), "elastic_section_modulus": None}
CALCULATED_WITH: dict[str, dict[str, Any]] = {
    "rc_slab": _CONCRETE,
    "rc_column": _CONCRETE | {"stiffness_rule": "average"},
    "masonry_wall": {"damping": 0.0, "dynamic_increase": 1.17, "masonry_dynamic_increase": 1.19},
    "steel_beam": _STEEL,
    "steel_column": _STEEL,
}
"""For each member that has tests: how they were calculated. None is an input that was left out. The increase factors
are those of UFC 3-340-02 for the far range, which for steel depend on the grade."""

_FOR_ONE_BOOK = (
    "Its only tests come from the laboratory that made the model, and some of its inputs were inferred from them."
)
_WHY_NONE = {
    **dict.fromkeys(("connector", "curved_scs_shell_impact", "foam_scs_panel", "stiffened_scs_beam"), _FOR_ONE_BOOK),
    **dict.fromkeys(("oscillator", "tabulated"), "Its error is that of the constants that you give it."),
}


def asks_for_tests(entry: Any) -> bool:
    return isinstance(entry, str) and entry.strip().lower() == "tests"


def pooled_series(table: Iterable[Mapping[str, Any]]) -> dict[str, Series]:
    """By source: the logarithms of the model error in the tests that count."""
    parts: dict[str, list[Series]] = {}
    for row in table:
        if row["counted"] == "yes":
            one = Series(int(row["count"]), float(row["mean_log"]), float(row["std_log"]))
            parts.setdefault(row["source"], []).append(one)
    return {source: Series.merged(own) for source, own in parts.items()}


def measured_error(member: type[Member], construction: Any) -> Variable:
    """All these members bend one way by the same method, and none has enough series of its own, so they are pooled."""
    if member.name not in CALCULATED_WITH or not member.__module__.startswith("isodamage."):
        why = _WHY_NONE.get(member.name, "We have no physical tests of it.")
    elif member.name == "masonry_wall" and str(construction).strip().lower() != "reinforced":
        why = "Only reinforced walls have physical tests."
    else:
        return _pooled(member)
    raise InputError(
        f"No model error has been measured for {member.name}. {why} Estimate one from tests of your own with "
        '`isodamage calibrate`, or judge it, as in { distribution = "lognormal", mean = 1.0, cov = 0.3 }.'
    )


def _pooled(member: type[Member]) -> Variable:
    series, declared = pooled_series(rows("model_error")), member.model_error
    found = prediction(list(series.values()))
    mean, std = lognormal_moments(found.mean, found.std)
    own = sum(
        int(row["count"]) for row in rows("model_error") if (row["member"], row["counted"]) == (member.name, "yes")
    )
    count = sum(one.size for one in series.values())
    origin = (
        f"The model error comes from {count} physical tests in {len(series)} series: {'; '.join(series)}. Of those, "
        f"{own or 'none'} are of this member, and the rest of kindred ones. All are quoted second-hand. It holds for "
        f"{_settings(CALCULATED_WITH[member.name])}."
    )
    return Variable("", declared.meaning, True, mean, mean, "lognormal", LogNormal(mean=mean, std=std), origin=origin)


def checked_against(variable: Variable, member: Member) -> Variable:
    """The measured error, with a caution if this member is calculated in another way than the tests were."""
    tested = CALCULATED_WITH[member.name]
    if not (others := {name: setting for name, setting in tested.items() if not _has(member, name, setting)}):
        return variable
    text = (
        f'model_error = "tests" was measured with {_settings(others)}, and this study differs. Its bias may not hold '
        "here: follow those settings, or calibrate with your own."
    )
    return replace(variable, cautions=(Caution("model_error_out_of_range", text, "capacity"),))


def _has(member: Member, name: str, setting: Any) -> bool:
    if setting is None:
        return not member.given(name)
    if isinstance(setting, str):
        return getattr(member, name) == setting
    return bool(0.99 * np.min(setting) <= getattr(member, name)[0] <= 1.01 * np.max(setting))


def _settings(settings: Mapping[str, Any]) -> str:
    def worded(name: str, setting: Any) -> str:
        if isinstance(setting, tuple):
            return f"{name} from {setting[0]} to {setting[1]}"
        return (
            f'{name} = "{setting}"' if isinstance(setting, str) else f"{name} = {setting}" if setting else f"no {name}"
        )

    return ", ".join(worded(*item) for item in settings.items())
