"""From a study as Python values to the text of a study file, which is read like any other and kept with results."""

import os
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from ...models.definition.damage import CRITERIA
from ...models.errors import InputError
from ...models.loads import LOADS
from ...models.members import member_class, member_names
from ...models.parameters import Parameter, Points
from ...sampling.distributions.from_scipy import as_distribution
from .input_tables import read_own_model

_IN_ITS_UNIT = ("value", "mean", "std", "lower", "mode", "upper", "design", "loc", "scale", "data")
_SWEEPS = {"durations": "s", "masses": "kg", "charges": "kg"}


def study_text(content: Mapping[str, Any], folder: Path) -> str:
    """Each bare number gets its SI unit. Whatever is wrong or unknown is left as it is, for the reader to refuse."""
    if not isinstance(content, Mapping):
        raise InputError('Give the tables of a study as a dict, as in {"member": {"model": "oscillator", …}}.')
    study = _plain(content)
    if _is_frame(content.get("damage")):
        study["damage"] = {"limits": study["damage"]}
    member, load, damage, bands = (_table(study, name) for name in ("member", "load", "damage", "bands"))
    if owner := _member_class(member, folder):
        _add_units(member, owner.declarations)
        if shape := LOADS.get(str(load.get("shape", owner.default_load.name)).strip().lower()):
            _add_units(member, owner.taking(shape).declarations)
            _add_units(load, shape.declarations)
    for level in (level for level in damage if "text" not in _table(damage, level)):
        for name, limit in (limits := _table(damage, level)).items():
            limits[name] = _with_unit(limit, CRITERIA[name].unit if name in CRITERIA else "m")
    bands |= {key: _with_unit(bands[key], unit) for key, unit in _SWEEPS.items() if key in bands}
    return tomli_w.dumps(study)


def _plain(value: Any, key: str = "") -> Any:
    """A copy in the types that TOML has. A key whose value is None is left out."""
    if distribution := as_distribution(value):
        return _plain(distribution.as_keys(), key)
    if _is_frame(value):
        from ..files.read_table import as_text

        return {"text": as_text(value)}
    if isinstance(value, Mapping):
        table = {str(k): _plain(v, f"{key}.{k}".lstrip(".")) for k, v in value.items() if v is not None}
        if _is_frame(value.get("path")):
            table |= table.pop("path")
        return table | table["distribution"] if as_distribution(value.get("distribution")) else table
    if hasattr(value, "to_numpy"):
        return _plain(value.to_numpy(), key)
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist(), key)
    if isinstance(value, list | tuple):
        return [_plain(item, key) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if not isinstance(value, str | int | float):
        raise InputError(f"Give a number in SI units, text with a unit or a distribution, not {value!r:.60}.", key=key)
    return value


def _is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "to_csv")  # pandas is slow to import


def _table(parent: dict[str, Any], name: str) -> dict[str, Any]:
    return table if isinstance(table := parent.get(name), dict) else {}


def _member_class(table: dict[str, Any], folder: Path) -> Any:
    name = str(table.get("model", "")).strip()
    if ".py:" in name:
        return read_own_model(name, folder, {key: v for key, v in table.items() if key != "model"}).member_class()
    return member_class(name) if name in member_names() else None


def _add_units(table: dict[str, Any], declarations: Mapping[str, Any]) -> None:
    for key, entry in table.items():
        declared = declarations.get(key)
        if isinstance(declared, Parameter) and isinstance(entry, dict):
            entry |= {part: _with_unit(entry[part], declared.unit) for part in _IN_ITS_UNIT if part in entry}
        elif isinstance(declared, Parameter):
            table[key] = _with_unit(entry, declared.unit)
        elif isinstance(declared, Points) and isinstance(entry, list):
            table[key] = [_row(row, list(declared.columns.values())) for row in entry]


def _row(row: Any, units: list[str]) -> Any:
    fits = isinstance(row, list) and len(row) == len(units)
    return [_with_unit(value, unit) for value, unit in zip(row, units, strict=True)] if fits else row


def _with_unit(value: Any, unit: str) -> Any:
    if isinstance(value, list):
        return [_with_unit(item, unit) for item in value]
    is_number = isinstance(value, Real) and not isinstance(value, bool) and np.isfinite(float(value))
    return f"{value!r} {unit}" if is_number and unit else value
