"""Series and parallel systems: the probability of the whole, and of each of its components."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any, Literal

import numpy as np
import xarray as xr

from ...models.cautions import Caution, caution_attrs, cautions_of
from ...models.errors import InputError
from ...models.labels import labels
from ..designs import Seed, generator
from ..distributions.joint import Inputs
from ..execution.chunks import run_chunk
from .failure_directions import normal_points

System = Literal["series", "parallel"]

_PILOT = 64
_BY_COMPONENT = ("probability", "probability_lower", "probability_upper", "beta", "converged", "is_bound")


@dataclass(frozen=True)
class _Margin:
    """The least or the greatest of some margins, each over its scale."""

    g: Callable[..., Any]
    scales: Mapping[Any, float]
    combine: Any = np.minimum

    def __call__(self, **values: Any) -> np.ndarray:
        margins, size = self.g(**values), max(map(len, values.values()), default=1)
        parts = (np.asarray(margins[name], dtype=float) / scale for name, scale in self.scales.items())
        combined = reduce(self.combine, parts)
        return np.full(size, combined) if np.ndim(combined) == 0 else combined


def system_probability(solve: Callable, g: Any, inputs: Inputs, system: System, method: str, seed: Seed) -> xr.Dataset:
    """``solve(g, method, rng, known_failures)`` gives the dataset and the estimate of one margin."""
    if system not in ("series", "parallel"):
        raise InputError(f"system must be 'series' or 'parallel', not {system!r}", key="system")
    scales = _scales(g, inputs)
    parts = {
        name: solve(_Margin(g, {name: scales[name]}), method, generator(seed, i), []) for i, name in enumerate(scales)
    }
    series, components = system == "series", [dataset for dataset, _ in parts.values()]
    beyond = [1.1 * e.design_point for _, e in parts.values() if series and e.design_point is not None]
    whole, on_whole = _Margin(g, scales, np.minimum if series else np.maximum), "auto" if method == "form" else method
    result = solve(whole, on_whole, generator(seed), beyond)[0]

    cautions, notes = cautions_of(result), [result.attrs["note"]]
    if method == "form":
        notes.append("FORM gave the components. The system has a corner between them, so it was sampled.")
    for name, (dataset, _) in parts.items():
        cautions += [caution._replace(text=f"Component {name}: {caution.text}") for caution in cautions_of(dataset)]
    if not _within_bounds(result, components, series):
        notes.append("The system's probability contradicts those of its components. Try the method 'monte_carlo'.")
        cautions.append(Caution("not_converged", notes[-1]))
        result["converged"].values[...] = False
    for key in _BY_COMPONENT:
        about = labels("", f"of each component: {result[key].attrs['long_name']}")
        result[f"component_{key}"] = ("component", [dataset[key].item() for dataset in components], about)
    result.coords["component"] = ("component", np.array(list(map(str, parts)), str), labels("", "component"))
    result["calls"].values[...] += _PILOT + sum(dataset["calls"].item() for dataset in components)
    return result.assign_attrs(caution_attrs(cautions), system=system, note=" ".join(filter(None, notes)))


def _scales(g: Any, inputs: Inputs) -> dict[Any, float]:
    """The scatter of each margin. Divided by it, the one that is nearest to failure is also the smallest."""
    if not callable(g) or not isinstance(inputs, Inputs):
        raise InputError("Give a function that returns a dict of margins, and its Inputs.", key="g")
    names: list[Any] = []

    def stacked(**values: Any) -> np.ndarray:
        if not isinstance(margins := g(**values), Mapping) or not margins:
            raise InputError("For a system, g must return a dict with a margin for each component.", key="g")
        names[:] = margins
        size = max(map(len, values.values()), default=1)
        return np.column_stack([np.broadcast_to(margin, size) for margin in margins.values()])

    runs = run_chunk(stacked, inputs.from_normal(normal_points(_PILOT, len(inputs))), _PILOT)
    if runs.outputs is None:
        raise runs.error or InputError("g gave no margins.", key="g")
    spreads = (column[np.isfinite(column)] for column in runs.outputs["output"].values.T)
    return {name: float(x.std() if x.size else 0.0) or 1.0 for name, x in zip(names, spreads, strict=True)}


def _within_bounds(system: xr.Dataset, components: list[xr.Dataset], series: bool) -> bool:
    """A series is at least as likely to fail as any component, and at most as all together. A parallel system is at
    most as likely as any. Each estimate is allowed twice its limits."""

    def ends(found: xr.Dataset) -> np.ndarray:
        p, limits = found["probability"].item(), [found[f"probability_{end}"].item() for end in ("lower", "upper")]
        return np.array([0.0, 1.0]) if np.isnan(limits).any() else p + 2 * (np.array(limits) - p)

    (low, high), (lows, highs) = ends(system), np.array([ends(one) for one in components]).T
    return bool(lows.max() <= high and low <= highs.sum() if series else low <= highs.min())
