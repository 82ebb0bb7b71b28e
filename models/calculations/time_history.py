"""One member's time history under one load, as a labelled dataset."""

from typing import Any

import numpy as np
import xarray as xr

from ..cautions import caution_attrs
from ..definition.member_definition import failure_limit, has_levels, member_cautions, size_under
from ..dynamics.solution import Solution
from ..errors import InputError
from ..labels import labels, level_coordinate
from ..loads.load import Load
from ..numerics import ignoring_overflow
from ..parameters import Quantity, Values
from .left_out_suction import suction_cautions

_SAME_PEAK = 1e-4  # undamped peaks repeat: the earliest within this share of the highest gives the time


@ignoring_overflow
def response(solution: Solution, load: Load) -> xr.Dataset:
    member = solution.member
    if (size := size_under(member, load, magnitude=True)) > 1:
        raise InputError(f"A time history is of one member under one load, not {size}. Use peak_displacement for many.")
    if steps := solution.steps(load):
        steps["time"] = steps["time"] + load.history()[1]
        reach = np.array([np.abs(steps["u1"]).max(), np.abs(steps["u2"]).max()])
    else:  # a closed form has no history
        high, low, second = solution.extremes(load)[:, 0]
        reach = np.array([max(high, -low), second])
        if np.isnan(reach).any():
            raise InputError(f"{member.name} gives no displacement under this load. Check the values and their units.")
    failed = bool((reach >= failure_limit(member)[0]).any())

    time_of_peak, peak = (np.nan, np.inf) if failed else _peak(steps) if steps else (np.nan, reach[0])
    scalars = {
        "peak_displacement": Quantity(peak, "m", "peak displacement"),
        "time_of_peak": Quantity(time_of_peak, "s", "time of the peak"),
    }
    if steps and member.mechanics.unloads and not failed:
        u = steps["u1"]
        scalars["min_displacement"] = Quantity(u.min(), "m", "lowest displacement")
        scalars["rebound_displacement"] = Quantity(u[steps["time"] >= time_of_peak].min(), "m", "lowest after the peak")
    if member.yield_displacement is not None and not failed:
        scalars["ductility"] = Quantity(reach[0] / member.yield_displacement[0], "", "ductility")
    if member.rotation_arm is not None and not failed:
        scalars["rotation"] = Quantity(np.arctan(reach[0] / member.rotation_arm[0]), "rad", "support rotation")

    result = xr.Dataset(coords={"time": ("time", steps["time"], labels("s", "time"))} if steps else {})
    for name, (values, unit, long_name) in ((_histories(solution, load, steps) if steps else {}) | scalars).items():
        values = np.squeeze(values)
        result[name] = ("time" if values.ndim else (), values, labels(unit, long_name))
    result["failed"] = ((), failed, labels("", "the member fails, and the history stops there"))
    if has_levels(member):
        limits = member.limits()
        result.coords["level"] = level_coordinate(limits)
        result["limit"] = ("level", [limit[0, 0] for limit in limits.values()], labels("m", "limiting displacement"))
        reached = [failed or (reach >= limit[0]).any() for limit in limits.values()]
        result["reached"] = ("level", reached, labels("", "the level is reached"))
    extremes = np.array([[np.inf if failed else reach[0]], [0.0], [reach[1]]])
    outside = member.failed_checks(load, extremes=extremes)
    result.coords["valid"] = ((), not outside, labels("", "within the model's validity"))
    cautions = member_cautions(member, outside, suction_cautions(solution, load))
    return result.assign_attrs(caution_attrs(cautions), agreement=member.agreement)


def pulse_history(load: Load) -> xr.Dataset:
    """The whole `pressure` of one load over `time`, which a response holds only as far as the member is followed."""
    profile, start = load.history()
    times, pressures = profile.outline()
    time = ("time", start + times * load.sweep[0], labels("s", "time"))
    return xr.Dataset({"pressure": ("time", pressures * load.intensity[0], labels("Pa", "pressure"))}, {"time": time})


def _histories(solution: Solution, load: Load, steps: dict[str, Values]) -> dict[str, Quantity]:
    histories = {
        "displacement": Quantity(steps["u1"], "m", "displacement"),
        "velocity": Quantity(steps["v1"], "m/s", "velocity"),
    }
    if load.profile().pieces.size:
        histories["pressure"] = Quantity(solution.to_true(steps["pressure"]), "Pa", "pressure")
    return histories | solution.member.outputs(steps)


def _peak(steps: dict[str, Values]) -> tuple[Any, Any]:
    """The time and height of the highest peak. Steps land on turning points, so only the time needs interpolating."""
    time, u, v = steps["time"], steps["u1"], steps["v1"]
    highest = u.max()
    turns = np.flatnonzero((v[:-1] > 0) & (v[1:] <= 0) & (np.maximum(u[:-1], u[1:]) >= highest * (1 - _SAME_PEAK)))
    if not turns.size:
        return time[u.argmax()], highest
    i = turns[0]
    return time[i] + (time[i + 1] - time[i]) * v[i] / (v[i] - v[i + 1]), highest
