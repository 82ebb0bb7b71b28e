"""Closed formulae for computed curves and bands, to take to a spreadsheet."""

from typing import Any

import numpy as np
import xarray as xr

from ...models.formulae.fitting import FEWEST_POINTS, best_fit
from ..problem.problem import Problem

_ASYMPTOTES = ("pressure_asymptote", "impulse_asymptote")
_WORST = 0.1  # a rise time or suction can bend a curve beyond what any published form follows


def formula_of(curve: xr.Dataset) -> dict[str, Any] | None:
    """The published form that best fits one P-I curve, with its error. None if the curve does not suit one.

    The curve must run from asymptote to asymptote, or carry their values, as the formula holds for every impulse.
    """
    pressure, impulse = curve["pressure"].values, curve["impulse"].values
    usable = len(pressure) >= FEWEST_POINTS and (np.isfinite(pressure) & (pressure > 0)).all()
    if not usable or not np.ptp(np.log(impulse)) > 1e-3:  # a vertical line is its own formula
        return None
    ends = {name: curve[name].item() for name in _ASYMPTOTES if name in curve}
    if not ends.get("pressure_asymptote", 1.0) > 0:  # the curve may go on falling
        return None
    fit = best_fit(pressure, impulse, **ends)
    if max(fit.max_error, -fit.min_error) > _WORST:
        return None
    return {
        "form": fit.form,
        "pressure_asymptote": fit.pressure_asymptote,
        "impulse_asymptote": fit.impulse_asymptote,
        "constants": fit.constants,
        "min_error": fit.min_error,
        "max_error": fit.max_error,
        "impulse_range": fit.impulse_range,
        "spreadsheet": fit.spreadsheet("I"),
    }


def whole_curve(problem: Problem, default: xr.Dataset | None) -> xr.Dataset:
    """The curve to fit one member's formula to: the `default` one, with more points if it can dip between them."""
    member, load, sweep = problem.member(), problem.load(), problem.default_sweep
    if member.mechanics and problem.solution().dynamics.peak_can_fall(load.at(1.0, sweep)):
        return member.curve(np.geomspace(sweep[0], sweep[-1], 4 * len(sweep)), load).isel(sample=0)
    return member.curve(sweep, load).isel(sample=0) if default is None else default


def formulae_of(bands: xr.Dataset, problem: Problem) -> list[dict[str, Any]]:
    """A formula for each band of each level. The `bands` span the default sweep."""
    if problem.tails is None:
        # That sweep may stop short of the asymptotes. Each band then goes on as the curve of the mean member does.
        for axis, asymptote in problem.member().asymptotes(problem.load()).items():
            end = bands.isel(duration=-1 if axis == problem.diagram.intensity else 0, drop=True)
            beyond = np.minimum(asymptote[0] / end[f"{axis.name}_at_mean"], 1.0)
            bands = bands.assign({f"{axis.name}_asymptote": end[axis.name] * beyond})
    found = (
        (level, probability, formula_of(bands.sel(level=level, probability=probability)))
        for level in bands["level"].values
        for probability in bands["probability"].values
    )
    return [{"level": level, "probability": p} | formula for level, p, formula in found if formula]
