"""Closed formulae for computed curves and bands, to take to a spreadsheet."""

from typing import Any

import numpy as np
import xarray as xr

from ...models.formulae.fitting import FEWEST_POINTS, best_fit

_WORST = 0.1  # a rise time or suction can bend a curve beyond what any published form follows


def formula_of(curve: xr.Dataset) -> dict[str, Any] | None:
    """The published form that best fits one P-I curve, with its error. None if the curve does not suit one."""
    if "pressure" not in curve:
        return None
    pressure, impulse = curve["pressure"].values, curve["impulse"].values
    usable = len(pressure) >= FEWEST_POINTS and (np.isfinite(pressure) & (pressure > 0)).all()
    if not usable or np.ptp(np.log(impulse)) < 1e-3:  # a vertical line is its own formula
        return None
    ends = {name: curve[name].item() for name in ("pressure_asymptote", "impulse_asymptote") if name in curve}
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
        "spreadsheet": fit.spreadsheet("I"),
    }


def formulae_of(bands: xr.Dataset) -> list[dict[str, Any]]:
    """A formula for each band of each level."""
    found = (
        (level, probability, formula_of(bands.sel(level=level, probability=probability)))
        for level in bands["level"].values
        for probability in bands["probability"].values
    )
    return [{"level": level, "probability": p} | formula for level, p, formula in found if formula]
