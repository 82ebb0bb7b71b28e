"""Numbers with units, as engineers write them. A unit is never guessed."""

import functools
import math
import re
import unicodedata
from typing import Any

from ...models.errors import InputError

_DEFINITIONS = """
micro- = 1e-6 = u-; milli- = 1e-3 = m-; centi- = 1e-2 = c-; deci- = 0.1 = d-; hecto- = 1e2 = h-
kilo- = 1e3 = k-; mega- = 1e6 = M-; giga- = 1e9 = G-
meter = [length] = m = metre; second = [time] = s = sec; gram = [mass] = g; radian = [angle] = rad
percent = 0.01; degree = 0.017453292519943295 * rad = deg; minute = 60 * s = min; hour = 3600 * s = h = hr
tonne = 1000 * kg = t; newton = kg * m / s ** 2 = N; kgf = 9.80665 * N; joule = N * m = J
pascal = N / m ** 2 = Pa; bar = 1e5 * Pa; atm = 101325 * Pa
inch = 0.0254 * m = in = inches; foot = 12 * inch = ft = feet; yard = 3 * ft = yd; mph = 5280 * ft / hour
pound = 0.45359237 * kg = lb = lbm; lbf = 9.80665 * lb * m / s ** 2 = pound_force; kip = 1000 * lbf
slug = lbf * s ** 2 / ft; psi = lbf / inch ** 2; ksi = 1000 * psi; psf = lbf / ft ** 2; ksf = 1000 * psf
pcf = lb / ft ** 3; plf = lbf / ft; klf = kip / ft
"""
# Units that may be written in any letter case.
_ANY_CASE = {
    unit.lower(): unit
    for unit in (
        *("Pa", "hPa", "kPa", "MPa", "GPa", "bar", "mbar", "atm", "psi", "ksi", "psf", "ksf", "pcf", "plf", "klf"),
        *("N", "kN", "MN", "kgf", "lbf", "kip", "kips", "J", "kJ", "MJ", "g", "kg", "t", "tonne", "lb", "lbs", "lbm"),
        *("m", "cm", "mm", "km", "in", "inch", "inches", "ft", "feet", "h", "mph", "deg", "degree", "degrees", "rad"),
        *("s", "ms", "us", "sec", "msec", "usec", "seconds", "milliseconds", "microseconds", "percent"),
        *("second", "pascal", "pascals", "newton", "newtons", "meters", "metres", "millimeters", "millimetres"),
    )
}
# A slip of the shift key here is a factor of a billion, so these are refused.
_AMBIGUOUS_CASE = {"mPa": "MPa", "mN": "MN", "mJ": "MJ", "Mm": "mm", "Ms": "ms", "Mbar": "mbar", "mpsi": "Mpsi"}
_AMBIGUOUS_WEIGHTS = ("ton", "tons", "mt", "mts", "mlb", "mlbs")  # whose size depends on the trade and the country
_SPELLINGS = {"Nm": "N*m", "kNm": "kN*m", "knm": "kN*m", "KNM": "kN*m", "KNm": "kN*m", "Ns": "N*s", "kNs": "kN*s"}
_SYMBOLS = {"°": " deg", "º": " deg", "%": " percent", "µ": "u", "μ": "u", "−": "-", "–": "-"}
# A pressure marked as gauge or absolute: psig, kPa(g), bar abs.
_MARKED = re.compile(
    r"(?<![a-z])([hkm]?pa|m?bar|psi|psf)[\s_]*(\()?(?:(?P<gauge>g|gauge|gage)|(?P<absolute>a|abs|absolute))(?(2)\))"
    r"(?![a-z])",
    re.IGNORECASE,
)

_MAX_UNIT_LENGTH = 100  # characters
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|inf\b)\s*(.*)", re.ASCII | re.DOTALL)
_TERM = re.compile(r"([A-Za-z][A-Za-z_]*)(?:(?:\^|\*\*)?(-?\d)(?!\d))?")
_TIMES = re.compile(r"(?:[\s·⋅∙•×.]|(?<!\*)\*(?!\*)|-(?=[A-Za-z]))+")
_EXAMPLES = {"m": "mm", "Pa": "MPa", "s": "ms", "Pa*s": "kPa*ms", "N": "kN", "rad": "deg", "N/m": "kN/m"}
_EXAMPLES |= {"m**2/m": "mm^2/m", "m**4/m": "cm^4/m", "N*m/m": "kN*m/m"}

SIMultiple = tuple[float, tuple[tuple[str, float], ...]]
"""The size of a unit in SI base units, and the power of each of them."""


class UnclearUnitError(InputError):
    """A unit that is known, but cannot be taken as it stands."""


def quantity(value: Any, unit: str) -> float:
    """Read a value such as ``"70 mm"`` into the SI `unit`. Only a pure number (`unit` "") may be bare."""
    example = _EXAMPLES.get(unit, unit.replace("**", "^"))
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        wanted = f'a number with its unit, such as "5 {example}"' if unit else "a number"
        raise InputError(f"Expected {wanted}, not {value!r}.")
    text = str(value).strip().translate(str.maketrans("−–\u00a0\u202f", "--  "))
    if re.match(r"[-+]?[\d.]*(,|[ '’_]\d(?!/))", text):
        raise InputError(f'"{text}" is ambiguous. Write a point for decimals and no separator for thousands.')
    match = _NUMBER.fullmatch(text)
    if not match:
        raise InputError(f'"{text}" does not start with a number. Write it as in "{f"5 {example}".strip()}".')
    number, written = float(match[1]), match[2]
    if not written and unit and number not in (0, math.inf):
        raise InputError(f'{text} has no unit. Write it with one, in quotes, as in "{text} {example}".')
    return number * factor(written, unit) if written else number


def si_unit_of(value: Any) -> str:
    """The SI unit of a value such as ``"70 mm"``, or "" if it has none that can be read."""
    match = _NUMBER.fullmatch(value.strip()) if isinstance(value, str) else None
    return si_unit(match[2]) if match and to_si_if_known(match[2]) else ""


def si_unit(written: str) -> str:
    """The SI unit of the same dimension as a written one."""
    dimension = to_si(written)[1]
    for unit in ("", "Pa", "N", "N/m", "Pa*s", "N*m", "N*s", "m/s"):
        if to_si(unit)[1] == dimension:
            return unit
    symbols = {"meter": "m", "kilogram": "kg", "second": "s", "radian": "rad"}
    return "*".join(symbols[name] if power == 1 else f"{symbols[name]}**{power:g}" for name, power in dimension)


def to_si_if_known(written: str) -> SIMultiple | None:
    """As `to_si`, but None for what cannot be read, such as volts or a remark."""
    try:
        return to_si(written)
    except InputError:
        return None


def is_unit(text: str) -> bool:
    """Whether this is meant as a unit, even one that is refused as unclear."""
    try:
        to_si(text)
    except InputError as error:
        return isinstance(error, UnclearUnitError)
    return True


def split_reference(written: str) -> tuple[str, str | None]:
    """A unit without the mark of psig or psia, and what it marks: "gauge", "absolute" or None."""
    match = _MARKED.search(written)
    return _MARKED.sub(r"\1", written), match.lastgroup if match else None


@functools.cache
def factor(written: str, unit: str) -> float:
    """What one `written` unit is in the SI `unit`."""
    found, si = to_si(written), to_si(unit)
    if found[1] != si[1]:  # the pound is a mass or a force, whichever the dimension needs
        found = to_si(written, pound="lbf")
    if found[1] != si[1]:
        wanted = f"a unit such as {_EXAMPLES.get(unit, unit.replace('**', '^'))}" if unit else "no unit, or %"
        raise InputError(f'"{written}" has the wrong dimension here. This needs {wanted}.')
    return found[0] / si[0]


@functools.cache
def to_si(written: str, pound: str = "lb") -> SIMultiple:
    """A unit as a multiple of SI base units, in which the radian counts as one."""
    import pint

    try:
        base = _registry().Quantity(1.0, _expression(written, pound)).to_base_units()
    except (pint.PintError, SyntaxError, TypeError, AttributeError, AssertionError, KeyError, OverflowError):
        message = f'"{written}" is not a known unit. Write units as in mm, MPa, kN/m, kg/m^3 or psi*ms.'
        raise InputError(message) from None
    powers = dict(base.unit_items())
    if grams := powers.pop("gram", 0):  # pint's base is the gram
        powers["kilogram"] = grams
    return float(base.magnitude) * 1e-3**grams, tuple(sorted(powers.items()))


def _expression(written: str, pound: str) -> str:
    """Rewrite a unit for pint, from checked terms only: pint would evaluate any arithmetic."""
    text = unicodedata.normalize("NFKC", written.translate(str.maketrans(_SYMBOLS))).replace("−", "-").strip()
    if text in ("", "-", "1"):
        return "dimensionless"
    if len(text) > _MAX_UNIT_LENGTH:
        raise SyntaxError(text)
    text, reference = split_reference(text)
    if reference == "absolute":
        raise UnclearUnitError(
            f'"{written}" is an absolute pressure. Subtract the ambient pressure, and give the overpressure in {text}.'
        )
    text = re.sub(r"(?<=[A-Za-z])\.(?![A-Za-z])", "", text)  # the full stop of "in."
    terms = []
    for index, group in enumerate(text.split("/")):
        words = _TIMES.split(group.strip().removeprefix("(").removesuffix(")"))
        if index == 0 and words in ([""], ["1"]):
            continue
        if index and len(words) > 1 and not group.strip().startswith("("):
            raise UnclearUnitError(f'"{written}" is ambiguous. Put brackets round all that divides, as in kg/(m*s).')
        for word in words:
            match = _TERM.fullmatch(word)
            if not match or match[1].lower() in ("nan", "inf", "infinity"):  # pint would take these for numbers
                raise SyntaxError(word)
            power = int(match[2] or 1) * (-1 if index else 1)
            terms.append(f"({_symbol(match[1], pound)})**{power}")
    return "*".join(terms)


def _symbol(word: str, pound: str) -> str:
    if word in _AMBIGUOUS_CASE:
        meant = _AMBIGUOUS_CASE[word]
        message = f'"{word}" and "{meant}" differ by a factor of a billion. If you mean {meant}, write it so.'
        raise UnclearUnitError(message)
    if word in ("Pas", "kPas", "MPas"):  # or they would pass as plurals
        return f"{word[:-1]}*s"
    if word.lower() in _AMBIGUOUS_WEIGHTS:
        raise UnclearUnitError(f'"{word}" is ambiguous. Write tonne, kg, lb or kip.')
    word = _SPELLINGS.get(word) or _ANY_CASE.get(word.lower(), word)
    return pound if word in ("lb", "lbs") else word


@functools.cache
def _registry() -> Any:
    import pint

    # pint's own list takes 0.25 s to load, and reads many a slip as some unit that no one means here.
    lines: Any = _DEFINITIONS.replace("; ", "\n").splitlines()
    return pint.UnitRegistry(lines)
