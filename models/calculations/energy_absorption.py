"""Measures of energy absorption of a force-displacement curve (Wang et al. 2023, Eqs. 1.1 to 1.6)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..labels import labels
from ..numerics import cumulative_integral
from ..parameters import Parameter, Values

if TYPE_CHECKING:
    import xarray as xr

_NO_CONTACT = 0.1  # of the median force: below this, on a toe or in a bounce, energy over force means nothing


def absorption(
    displacement: ArrayLike, force: ArrayLike, *, mass: float | None = None, up_to: float | None = None
) -> xr.Dataset:
    """How much energy one curve absorbs, and how evenly.

    Parameters
    ----------
    displacement, force
        The curve in m and N, computed or measured, in the order recorded and with crushing positive. Straight lines
        join its points, and travel counts from the first. A final unloading branch is left out.
    mass
        The mass in kg of the parts that deform.
    up_to
        The displacement in m at which to take the measures. By default it is that of densification, or else the end.

    Returns
    -------
    xarray.Dataset
        `absorbed_energy` (J), `specific_energy` (J/kg; NaN without a mass), `mean_force` and `peak_force` (N) and
        `force_efficiency`, all up to `evaluated_at` (m), and `densification_displacement` (m; NaN if there is none).
        The attribute `note` says if the end of the curve stood in for densification, and is otherwise empty.
    """
    import xarray as xr

    x, f = _loading(displacement, force)
    if x.ndim > 1:
        raise InputError("absorption takes one curve: give displacement and force as 1-D arrays.", key="force")
    dense, note = float(densification(x, f)), ""
    if up_to is not None:
        end = _number("up_to", Parameter("m", "", above=-np.inf), up_to)
        if not x[0] < end <= x[-1] + 1e-9 * (x[-1] - x[0]):
            raise InputError(f"up_to must lie on the curve, {x[0]:g} to {x[-1]:g} m, not at {end:g} m.", key="up_to")
        end = min(end, x[-1])
    elif np.isnan(dense):
        end, note = x[-1], "The curve has no densification branch, so the measures are taken at its end."
    else:
        end = dense

    i = np.searchsorted(x, end)  # the first point at or past the end, so a jump in force there does not count
    x, f = np.append(x[:i], end), np.append(f[:i], np.interp(end, x[i - 1 : i + 1], f[i - 1 : i + 1]))
    energy = cumulative_integral(f, x)[-1]  # Eq. 1.1
    if not energy > 0:
        raise InputError(f"The curve absorbs no energy up to {end:g} m. Give crushing force as positive.", key="force")
    mean = energy / (end - x[0])  # Eq. 1.4
    specific = np.nan if mass is None else energy / _number("mass", Parameter("kg", ""), mass)  # Eq. 1.2
    measures = {
        "absorbed_energy": (energy, "J", "absorbed energy"),
        "specific_energy": (specific, "J/kg", "absorbed energy per unit mass"),
        "mean_force": (mean, "N", "mean crushing force"),
        "peak_force": (f.max(), "N", "peak crushing force"),
        "force_efficiency": (mean / f.max(), "1", "mean over peak force"),  # Eq. 1.3
        "densification_displacement": (dense, "m", "displacement at densification"),
        "evaluated_at": (end, "m", "displacement up to which the measures are taken"),
    }
    variables = {name: ((), v, labels(unit, text)) for name, (v, unit, text) in measures.items()}
    return xr.Dataset(variables, attrs={"note": note})


def densification(displacement: ArrayLike, force: ArrayLike) -> Values:
    """The displacement in m at which each curve densifies, along the last axis. NaN where it does not.

    Absorbed energy over force is greatest at some point (Eqs. 1.5 and 1.6). Densification is where the force next
    regains the most it had reached until then. It must go on to exceed that by more than the curve's noise.
    """
    x, f = _loading(displacement, force)
    energy, index = cumulative_integral(f, x), np.arange(x.shape[-1])

    def at(values: Values, where: ArrayLike) -> Values:
        return np.take_along_axis(values, np.asarray(where), axis=-1)

    top = f.argmax(axis=-1, keepdims=True)  # after it the force only falls away, which is no densification
    counts = (index <= top) & (f > np.maximum(_NO_CONTACT * np.median(f, axis=-1, keepdims=True), 0))
    efficiency = np.divide(energy, f, out=np.zeros(f.shape), where=counts)
    best = efficiency.argmax(axis=-1, keepdims=True)
    level, peak = at(np.maximum.accumulate(f, axis=-1), best), at(f, top)

    # For white noise the median second difference is 1.65 standard deviations. A coarse table is not noise.
    noise = np.median(np.abs(np.diff(f, 2)), axis=-1, keepdims=True) / 1.65 if len(index) > 2 else 0.0
    rises = peak > level + np.clip(3 * noise, 1e-9 * level, 0.2 * level)
    found = rises & (at(efficiency, best) * peak > energy[..., -1:]) & (at(energy, best) > 0)

    after = ((index >= best) & (f >= level)).argmax(axis=-1, keepdims=True)
    before = np.maximum(after - 1, best)
    rise = at(f, after) - at(f, before)
    share = np.divide(level - at(f, before), rise, out=np.zeros(rise.shape), where=rise > 0)
    return np.where(found, at(x, before) + share * (at(x, after) - at(x, before)), np.nan)[..., 0]


def _loading(displacement: ArrayLike, force: ArrayLike) -> tuple[Values, Values]:
    """The curves with a displacement that never falls. Points of final unloading repeat the last one of loading."""
    try:
        x, f = np.broadcast_arrays(np.asarray(displacement, dtype=float), np.asarray(force, dtype=float))
    except (TypeError, ValueError):
        raise InputError("displacement and force must be arrays of numbers, of one length.", key="force") from None
    for name, values in (("displacement", x), ("force", f)):
        if values.ndim == 0 or values.shape[-1] < 2 or not np.isfinite(values).all():
            raise InputError(f"{name} must be two or more finite numbers. Remove any gaps from the curve.", key=name)
    farthest = x.max(axis=-1, keepdims=True)
    if (farthest - x[..., :1] <= x[..., :1] - x.min(axis=-1, keepdims=True)).any():
        raise InputError("The displacement must rise from its first point: crushing is positive.", key="displacement")
    last = np.where(x == farthest, f, -np.inf).argmax(axis=-1, keepdims=True)
    kept = np.minimum(np.arange(x.shape[-1]), last)
    return np.maximum.accumulate(x, axis=-1), np.take_along_axis(f, kept, axis=-1)


def _number(name: str, parameter: Parameter, value: float) -> float:
    values = parameter.named(name).accept(value)
    if len(values) > 1:
        raise InputError(f"{name} must be one number, in {parameter.unit}.", key=name)
    return float(values[0])
