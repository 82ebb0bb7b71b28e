"""The surrogate of a study's capacity, and the weighted samples on which lookups are answered."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline
from scipy.special import ndtri

from ...models.curves import default_sweep, labels
from ...models.declaration import Values
from ...sampling.designs import Design
from ...sampling.inputs import Inputs
from ...surrogates.curves import CurveSurrogate
from ...surrogates.training import fit_curves
from .capacity import Capacity
from .effort import Effort

if TYPE_CHECKING:
    from ..study import Study

_LOOKUP_POINTS = 2048
_STRETCH = 2.0
_BETWEEN = 0.002  # the error allowed between grid points
_REFINEMENTS = 3


@dataclass(frozen=True)
class Fitted:
    """A surrogate as a function of the uncertain inputs, with each fixed design input at its stated value."""

    surrogate: CurveSurrogate
    fixed: dict[str, float]
    sweep: Values

    def __call__(self, **values: Any) -> Values:
        return self.surrogate.predict(self.fixed | values, self.sweep)


def fit(study: Study, sweep: Values, effort: Effort) -> Fitted:
    problem = study.problem
    grid = _grid(study, sweep)
    capacity = Capacity(problem, grid)
    designed = {
        name: variable for name, variable in study.variables.items() if variable.design and name in problem.member_means
    }
    ranges = {}
    for name, v in designed.items():
        low, high = np.multiply(v.design or (), v.mean / v.nominal if v.distribution else 1.0)
        ranges[name] = (min(low, v.mean), max(high, v.mean))
    surrogate = fit_curves(
        lambda values: capacity.on_dask(values, effort),
        study.member_inputs,
        grid=grid,
        levels=list(problem.member().limits()),
        ranges=ranges,
        tails=problem.member().tails(problem.load()),
        seed=study.settings.seed,
        progress=effort.report,
    )
    return Fitted(surrogate, {name: v.mean for name, v in designed.items() if not v.distribution}, sweep)


def _grid(study: Study, sweep: Values) -> Values:
    """The default sweep and the study's own, with more points where a spline misses the mean member's curve."""
    member, load = study.problem.member(), study.problem.load()
    grid = np.log(default_sweep(member, load))
    for point in np.log(sweep):  # points too close together would turn solver noise into slope
        grid = grid if np.abs(grid - point).min() < 0.05 else np.sort(np.append(grid, point))
    for _ in range(_REFINEMENTS):
        middle = (grid[1:] + grid[:-1]) / 2
        curves, between = (np.log(member.capacities(np.exp(x)[None], load)[0]) for x in (grid, middle))
        if not np.isfinite(curves).all():
            break
        missed = (np.abs(CubicSpline(grid, curves, axis=1)(middle) - between) > _BETWEEN).any(axis=0)
        missed &= np.diff(grid) > 0.05
        if not missed.any():
            break
        grid = np.sort(np.append(grid, middle[missed]))
    return np.exp(grid)


def lookup_samples(study: Study, fitted: Fitted) -> xr.Dataset:
    """Sobol samples of the stated scatter, stretched along the direction that matters and weighted to undo that.

    A few thousand then resolve probabilities far into both tails.
    """
    inputs, names = study.member_inputs, fitted.surrogate.names
    z, weight = np.zeros((1, 0)), np.ones(1)
    if len(inputs):
        z = ndtri(Design("sobol", _LOOKUP_POINTS, len(inputs), (study.settings.seed, 11)).points())
        z[:, 0] = _STRETCH * ndtri((z[:, 0].argsort().argsort() + 0.5) / len(z))
        weight = np.exp(-0.5 * z[:, 0] ** 2 * (1 - _STRETCH**-2))
        z = z @ _reflection_onto(_steepest(inputs, fitted))
    values = fitted.fixed | inputs.from_normal(z)
    table = np.empty((len(z), len(names)))
    variables = [study.variables[name] for name in names]
    for i, (name, variable) in enumerate(zip(names, variables, strict=True)):
        # A far point of a normal distribution can pass zero. It weighs next to nothing, and stays a weak member.
        table[:, i] = np.maximum(values[name], 0.01 * variable.mean) if variable.positive else values[name]
    ranges = np.array([v.design or (v.nominal, v.nominal) for v in variables]).reshape(-1, 2)
    own = "that of each input"
    return xr.Dataset(
        {
            "lookup_values": (("lookup_sample", "input"), table, labels(own, "samples of the stated scatter")),
            "lookup_weight": ("lookup_sample", weight / weight.sum(), labels("", "weight of each sample")),
            "nominal": ("input", np.array([v.nominal for v in variables]), labels(own, "stated mean")),
            "design_lower": ("input", ranges[:, 0], labels(own, "lower end of the design range")),
            "design_upper": ("input", ranges[:, 1], labels(own, "upper end of the design range")),
        }
    )


def _steepest(inputs: Inputs, fitted: Fitted) -> Values:
    """The unit direction in normal scores along which the logarithm of the capacity changes most, on average."""
    steps = np.eye(len(inputs))
    up, down = (np.log(fitted.surrogate.predict(fitted.fixed | inputs.from_normal(z))) for z in (steps, -steps))
    slope = (up - down).mean(axis=(1, 2))
    return slope / np.linalg.norm(slope) if np.linalg.norm(slope) > 1e-12 else steps[0]


def _reflection_onto(direction: Values) -> Values:
    """The Householder reflection that takes the first axis to `direction` or its opposite."""
    normal = direction.copy()
    normal[0] += 1.0 if direction[0] > -0.5 else -1.0
    return np.eye(len(normal)) - 2 * np.outer(normal, normal) / (normal @ normal)
