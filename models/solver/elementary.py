"""`log`, `exp`, `power` and an arctangent for force laws.

A call to the C library would stop a block of runs from advancing as vectors. These are arithmetic and selections alone.
They take floats, in compiled code or in Python. `log` and `exp` are good to 1e-12 relative.
"""

import math
from typing import Any

from numba import types
from numba.extending import intrinsic, overload

from .compiler import compiled

_LN2 = math.log(2.0)
_ROUNDER = 1.5 * 2.0**52 + 1023  # adding it rounds to an integer, and leaves the biased exponent in the low bits
_LEAST_NORMAL = 2.0**-1022
_EXP = tuple(1 / math.factorial(n) for n in range(11))
_ATANH = tuple(2 / (2 * n + 1) for n in range(8))
_ATAN = tuple((-1) ** n / (2 * n + 1) for n in range(12))
_TAN_EIGHTH = math.tan(math.pi / 8)


def _power_of_two(rounded: float) -> float:
    """2 to the power of (rounded - _ROUNDER)."""
    return 2.0 ** (rounded - _ROUNDER)


def _exponent(x: float) -> float:
    """The floor of log2(x), for a positive normal x."""
    return math.frexp(x)[1] - 1.0


@intrinsic
def _shift_up(_typing: Any, x: Any) -> Any:
    """Move the low bits of a float into its exponent."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], context.get_value_type(types.int64))
        return builder.bitcast(builder.shl(bits, bits.type(52)), arguments[0].type)

    return types.float64(types.float64), generate


@intrinsic
def _shift_down(_typing: Any, x: Any) -> Any:
    """2^52 plus the biased exponent of a float. Unlike a conversion from an integer, this has a vector form in AVX2."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], context.get_value_type(types.int64))
        exponent = builder.lshr(bits, bits.type(52))
        return builder.bitcast(builder.or_(exponent, bits.type((1023 + 52) << 52)), arguments[0].type)

    return types.float64(types.float64), generate


@overload(_power_of_two, jit_options={"forceinline": True})
def _compiled_power_of_two(rounded):  # noqa: ANN001, ANN202 (numba wants the signature of the lambda)
    return lambda rounded: _shift_up(rounded)  # pyright: ignore[reportCallIssue]


@overload(_exponent, jit_options={"forceinline": True})
def _compiled_exponent(x):  # noqa: ANN001, ANN202
    return lambda x: _shift_down(x) - (2.0**52 + 1023)  # pyright: ignore[reportCallIssue]


@compiled
def log(x: float) -> float:
    """The natural logarithm: -inf at zero and NaN below it.

    Parameters
    ----------
    x
        A pure number.

    Returns
    -------
    float
    """
    tiny = x < _LEAST_NORMAL
    scaled = x * (2.0**63 if tiny else 0.25 if x > 2.0 else 1.0)  # keeps the exponent and its negative in range
    k = _exponent(scaled * math.sqrt(2.0))
    m = abs(scaled * _power_of_two(_ROUNDER - k))  # within a factor of sqrt(2) of 1
    s = (m - 1.0) / (m + 1.0)
    c, s2 = _ATANH, s * s
    s4 = s2 * s2
    series = (c[0] + s2 * c[1]) + s4 * ((c[2] + s2 * c[3]) + s4 * ((c[4] + s2 * c[5]) + s4 * (c[6] + s2 * c[7])))
    value = (k + (-63.0 if tiny else 2.0 if x > 2.0 else 0.0)) * _LN2 + s * series
    special = -math.inf if x == 0.0 else x if x > 0.0 else math.nan
    return value if (x > 0.0) & (x < math.inf) else special


@compiled
def exp(x: float) -> float:
    """e to the power of x: zero below -708 and infinite above 709.

    Parameters
    ----------
    x
        A pure number.

    Returns
    -------
    float
    """
    bounded = -708.0 if x < -708.0 else 709.0 if x > 709.0 else x  # NaN passes through
    rounded = bounded * (1.0 / _LN2) + _ROUNDER
    r = bounded - (rounded - _ROUNDER) * _LN2
    c, r2 = _EXP, r * r
    even = c[2] + r2 * (c[4] + r2 * (c[6] + r2 * (c[8] + r2 * c[10])))
    odd = c[3] + r2 * (c[5] + r2 * (c[7] + r2 * c[9]))
    value = (1.0 + (r + r2 * (even + r * odd))) * _power_of_two(rounded)
    return 0.0 if x < -708.0 else math.inf if x > 709.0 else value


@compiled
def power(x: float, p: float) -> float:
    """x to the power of p, for x >= 0. It is zero at x = 0, whatever p.

    Parameters
    ----------
    x, p
        Pure numbers.

    Returns
    -------
    float
    """
    value = exp(p * log(x))
    return 0.0 if x == 0.0 else value


@compiled
def inclination(rise: float, run: float) -> float:
    """atan2(rise, run) for run >= 0, to 2e-11 rad. The arcsine of y is ``inclination(y, sqrt(1 - y * y))``."""
    low, high = min(abs(rise), run), max(abs(rise), run)
    far = low > _TAN_EIGHTH * high
    t = (low - high if far else low) / max(low + high if far else high, 1e-300)
    c, t2 = _ATAN, t * t
    t4 = t2 * t2
    even = c[0] + t4 * (c[2] + t4 * (c[4] + t4 * (c[6] + t4 * (c[8] + t4 * c[10]))))
    odd = c[1] + t4 * (c[3] + t4 * (c[5] + t4 * (c[7] + t4 * (c[9] + t4 * c[11]))))
    angle = t * (even + t2 * odd) + (math.pi / 4 if far else 0.0)
    angle = math.pi / 2 - angle if abs(rise) > run else angle
    return -angle if rise < 0.0 else angle
