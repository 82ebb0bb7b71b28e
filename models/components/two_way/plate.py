"""The elastic coefficients of a rectangular plate under uniform pressure, by the Ritz method.

They stand in for Figures 3-24 to 3-38 of UFC 3-340-02. In each direction the shapes are Legendre polynomials, times a
power of the distance from each edge that meets its support. Solutions on a grid are interpolated by cubics.
"""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Legendre
from numpy.polynomial.legendre import leggauss

from ...parameters import Values

_TERMS = 16
_POWERS = {"F": 0, "S": 1, "C": 2}
_ASPECT_STEP, _POISSON_STEP = 0.125, 0.15  # of the grid. The first is of the logarithm


class Coefficients(NamedTuple):
    """For a pressure r, a height H and a rigidity D. Moments are at the middle of a fixed edge."""

    deflection: Any  # times r H⁴ / D: midway between two supported edges, and otherwise on the free one
    horizontal_moment: Any  # times r H², at the left or the right edge. Zero if neither is fixed
    vertical_moment: Any
    load_mass_factor: Any


class _Shapes(NamedTuple):
    """Of one direction, on [-1, 1]. The matrices are integrals of products of the shapes or their derivatives."""

    integral: Values
    values: Values
    slopes: Values
    curvatures: Values
    curvature_value: Values
    at_peak: Values
    at_middle: Values
    edge_curvature: Values


def coefficients(edges: str, aspect: Values, poisson_ratio: Values) -> Coefficients:
    """`aspect` is the length over the height."""
    # Poisson's ratio drops out of the energy unless an edge is free.
    ratios = list(_cubic(poisson_ratio / _POISSON_STEP)) if "F" in edges else [(np.zeros(1, dtype=int), 1.0)]
    logs = 0.0
    for i, weight in _cubic(np.log(aspect) / _ASPECT_STEP):
        for j, other in ratios:
            nodes, place = np.unique(i + 1j * j, return_inverse=True)
            solved = np.array([_log_solution(edges, int(node.real), int(node.imag)) for node in nodes])
            logs = logs + weight * other * solved[place].T
    deflection, horizontal, vertical, load_mass = np.exp(np.asarray(logs))
    return Coefficients(deflection, horizontal * ("C" in edges[:2]), vertical * ("C" in edges[2:]), load_mass)


def _cubic(x: Values) -> Iterator[tuple[Any, Values]]:
    """The four whole numbers round x, each with its Lagrange weight."""
    first = np.floor(x).astype(int)
    t = x - first
    yield first - 1, -t * (t - 1) * (t - 2) / 6
    yield first, (t + 1) * (t - 1) * (t - 2) / 2
    yield first + 1, -(t + 1) * t * (t - 2) / 2
    yield first + 2, (t + 1) * t * (t - 1) / 6


@functools.cache
def _log_solution(edges: str, aspect_node: int, poisson_node: int) -> Values:
    found = solve(edges, np.exp(aspect_node * _ASPECT_STEP), poisson_node * _POISSON_STEP)
    return np.log(np.maximum(found, 1e-12))


def solve(edges: str, aspect: float, poisson_ratio: float) -> Coefficients:
    """Minimise the energy of a plate of unit height, rigidity and pressure."""
    x, y = _shapes(edges[:2]), _shapes(edges[2:])
    a, b = (2 / aspect) ** 2, 4.0  # from second derivatives on [-1, 1] to curvatures
    coupling = np.kron(x.curvature_value, y.curvature_value.T)
    stiffness = (
        a**2 * np.kron(x.curvatures, y.values)
        + b**2 * np.kron(x.values, y.curvatures)
        + a * b * (poisson_ratio * (coupling + coupling.T) + 2 * (1 - poisson_ratio) * np.kron(x.slopes, y.slopes))
    )
    w = np.linalg.solve(stiffness, np.kron(x.integral, y.integral)).reshape(_TERMS, _TERMS)
    peak = x.at_peak @ w @ y.at_peak
    return Coefficients(
        peak,
        ("C" in edges[:2]) * a * x.edge_curvature @ w @ y.at_middle,
        ("C" in edges[2:]) * b * x.at_middle @ w @ y.edge_curvature,
        np.sum(w * (x.values @ w @ y.values)) / (peak * x.integral @ w @ y.integral),
    )


@functools.cache
def _shapes(ends: str) -> _Shapes:
    support = Legendre([1, 1]) ** _POWERS[ends[0]] * Legendre([1, -1]) ** _POWERS[ends[1]]
    shapes = [support * Legendre.basis(n) for n in range(_TERMS)]
    points, weights = leggauss(_TERMS + 4)
    peak = 0.0 if "F" not in ends else -1.0 if ends[0] == "F" else 1.0
    edge = -1.0 if ends[0] == "C" else 1.0
    at = np.array([[shape.deriv(order)([*points, peak, 0.0, edge]) for shape in shapes] for order in range(3)])
    value, slope, curvature = at[:, :, :-3]
    return _Shapes(
        integral=value @ weights,
        values=value * weights @ value.T,
        slopes=slope * weights @ slope.T,
        curvatures=curvature * weights @ curvature.T,
        curvature_value=curvature * weights @ value.T,
        at_peak=at[0, :, -3],
        at_middle=at[0, :, -2],
        edge_curvature=at[2, :, -1],
    )
