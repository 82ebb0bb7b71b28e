"""The compiled loops of the Gaussian process.

They call nothing outside this package, which is all that their cache watches. Each sample is computed alone and in a
fixed order: its result does not depend on its neighbours.

Throughout, ``points`` is the (d, n) array of training inputs in length scales, ``nu`` is the Matern smoothness
(1.5, 2.5 or infinity), and a *row* is the n correlations of one sample followed by its trend terms, 1 and u.
"""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from ...models.kernel_cache import cached_njit

_kernel = partial(cached_njit, package=Path(__file__).parent, nogil=True, error_model="numpy")
# Only sums may be reordered: reordering would undo the two-part reduction in _decay.
_ordered = partial(_kernel, fastmath={"contract"})
_reordered = partial(_kernel, fastmath={"contract", "reassoc"})

_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_ROUNDER = 1.5 * 2.0**52 + 1023  # Adding it rounds to an integer and leaves the biased exponent in the low bits.
_TAYLOR = tuple(1 / math.factorial(power) for power in range(14))
_MAX_EXPONENT = 200.0  # Beyond this the correlation is nothing, and stopping here avoids slow subnormal numbers.


@intrinsic
def _power_of_two(_: Any, rounded: Any) -> Any:
    """Move the low bits of a float into its exponent."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], context.get_value_type(types.int64))
        return builder.bitcast(builder.shl(bits, bits.type(52)), arguments[0].type)

    return types.float64(types.float64), build


@_ordered
def _decay(s: float) -> float:
    """exp(-s) to rounding error for 0 <= s <= 700. Unlike the library's, it compiles to vector instructions."""
    rounded = _ROUNDER - s * (1 / math.log(2))
    k = rounded - _ROUNDER
    r = (-s - k * _LN2_HIGH) - k * _LN2_LOW
    c, r2 = _TAYLOR, r * r
    even = c[2] + r2 * (c[4] + r2 * (c[6] + r2 * (c[8] + r2 * (c[10] + r2 * c[12]))))
    odd = c[3] + r2 * (c[5] + r2 * (c[7] + r2 * (c[9] + r2 * (c[11] + r2 * c[13]))))
    return (1 + (r + r2 * (even + r * odd))) * _power_of_two(rounded)  # pyright: ignore[reportCallIssue]


@_ordered
def _distances(u: np.ndarray, points: np.ndarray, count: int, out: np.ndarray) -> None:
    """Squared distances from u to the first `count` points, by differences, which do not cancel."""
    for i in range(count):
        out[i] = 0.0
    fours = len(u) - len(u) % 4
    for j in range(0, fours, 4):  # Four inputs at a time saves passes over `out`.
        a, b, c, d = u[j], u[j + 1], u[j + 2], u[j + 3]
        pa, pb, pc, pd = points[j], points[j + 1], points[j + 2], points[j + 3]
        for i in range(count):
            out[i] = out[i] + (a - pa[i]) ** 2 + (b - pb[i]) ** 2 + (c - pc[i]) ** 2 + (d - pd[i]) ** 2
    for j in range(fours, len(u)):
        coordinate = u[j]
        for i in range(count):
            out[i] += (coordinate - points[j, i]) ** 2


@_reordered
def _dot(a: np.ndarray, b: np.ndarray) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@_ordered
def _row(u: np.ndarray, points: np.ndarray, nu: float, out: np.ndarray) -> None:
    """Rasmussen & Williams (2006), Eqs. 4.9 and 4.17, and then the trend terms."""
    n = points.shape[1]
    _distances(u, points, n, out)
    if nu == np.inf:
        for i in range(n):
            out[i] = _decay(min(0.5 * out[i], _MAX_EXPONENT))
    else:
        square = 1 / 3 if nu == 2.5 else 0.0
        for i in range(n):
            s = min(math.sqrt(2 * nu * out[i]), _MAX_EXPONENT)
            out[i] = (1 + s * (1 + square * s)) * _decay(s)
    out[n] = 1.0
    for j in range(len(u)):
        out[n + 1 + j] = u[j]


@_ordered
def rows(scaled: np.ndarray, points: np.ndarray, nu: float) -> np.ndarray:
    """The row of each of the (m, d) samples, which are given in length scales."""
    out = np.empty((len(scaled), points.shape[1] + 1 + len(points)))
    for sample in range(len(scaled)):
        _row(scaled[sample], points, nu, out[sample])
    return out


@_reordered
def _weighted_square(weights: np.ndarray, values: np.ndarray, count: int, origin: float) -> float:
    total = 0.0
    for i in range(count):
        total += weights[i] * (values[i] - origin) ** 2
    return total


@_ordered
def length_gradient(lower: np.ndarray, points: np.ndarray, nu: float) -> np.ndarray:
    """Half the trace of W dK/d(log length) for each length, from the lower triangle of a symmetric W."""
    d, n = points.shape
    out, slope, u = np.zeros(d), np.empty(n), np.empty(d)
    constant, linear = (5 / 3, 5 / 3) if nu == 2.5 else (3.0, 0.0)
    for k in range(n):
        for j in range(d):
            u[j] = points[j, k]
        _distances(u, points, k, slope)
        if nu == np.inf:
            for i in range(k):
                slope[i] = lower[k, i] * _decay(min(0.5 * slope[i], _MAX_EXPONENT))
        else:
            for i in range(k):
                s = min(math.sqrt(2 * nu * slope[i]), _MAX_EXPONENT)
                slope[i] = lower[k, i] * (constant + linear * s) * _decay(s)
        for j in range(d):
            out[j] += _weighted_square(slope, points[j], k, u[j])
    return out


@_ordered
def mean(
    samples: np.ndarray,
    centre: np.ndarray,
    inverse_length: np.ndarray,
    points: np.ndarray,
    nu: float,
    weights: np.ndarray,
    out: np.ndarray,
) -> bool:
    """Write the (m, output) posterior mean to `out`, one row at a time. False if a sample is not finite."""
    u, memory = np.empty(len(points)), np.empty(weights.shape[1] + 8)
    first = (64 - memory.ctypes.data % 64) // 8  # A row that starts on a cache line is stored faster.
    row = memory[np.intp(first) :][: weights.shape[1]]
    for sample in range(len(samples)):
        for j in range(len(u)):
            u[j] = (samples[sample, j] - centre[j]) * inverse_length[j]
            if not math.isfinite(u[j]):
                return False
        _row(u, points, nu, row)
        for output in range(len(weights)):
            out[sample, output] = _dot(weights[output], row)
    return True


@_ordered
def _shapes_at(x: float, knots: np.ndarray, pieces: np.ndarray, out: np.ndarray) -> None:
    """Evaluate (piece, power, component) cubics in log x. The first and last pieces are the tails."""
    position, piece = math.log(x), 0
    for knot in knots:
        piece += knot <= position
    t = position - knots[max(piece - 1, 0)]
    for k in range(len(out)):
        out[k] = pieces[piece, 0, k] + t * (pieces[piece, 1, k] + t * (pieces[piece, 2, k] + t * pieces[piece, 3, k]))


@_ordered
def curves(
    values: np.ndarray,
    at: np.ndarray,
    paired: bool,
    out: np.ndarray,
    logged: np.ndarray,
    knots: np.ndarray,
    pieces: np.ndarray,
    centre: np.ndarray,
    inverse_length: np.ndarray,
    points: np.ndarray,
    nu: np.ndarray,
    weights: np.ndarray,
) -> bool:
    """Write the (sample, level, abscissa) logarithms of the curves of the (sample, d) values to `out`.

    If `paired`, each sample has its own abscissa. From `pieces` on, the first axis is the level. False if a value or
    an abscissa is not finite, or has no logarithm where one is needed.
    """
    for x in at:
        if not 0 < x < np.inf:
            return False
    levels, components, width = weights.shape
    features = np.empty(values.shape)
    for sample in range(len(values)):
        for j in range(len(logged)):
            features[sample, j] = math.log(values[sample, j]) if logged[j] else values[sample, j]
            if not math.isfinite(features[sample, j]):
                return False

    m = out.shape[2]
    fold = m == 1 and not paired  # One abscissa needs one weight vector, not one for each component.
    u, row, folded = np.empty(len(logged)), np.empty(width), np.empty(width)
    shapes, scores = np.empty((m, components)), np.empty(components)
    for level in range(levels):
        if not paired:
            for a in range(m):
                _shapes_at(at[a], knots, pieces[level], shapes[a])
        if fold:
            for i in range(width):
                folded[i] = 0.0
            for k in range(components):
                shape = shapes[0, k]
                for i in range(width):
                    folded[i] += shape * weights[level, k, i]
        for sample in range(len(values)):
            for j in range(len(u)):
                u[j] = (features[sample, j] - centre[level, j]) * inverse_length[level, j]
            _row(u, points[level], nu[level], row)
            if fold:
                out[sample, level, 0] = _dot(folded, row)
                continue
            if paired:
                _shapes_at(at[sample], knots, pieces[level], shapes[0])
            for k in range(components):
                scores[k] = _dot(weights[level, k], row)
            for a in range(m):
                out[sample, level, a] = _dot(shapes[a], scores)
    return True
