"""Any continuous distribution of SciPy as an input. SciPy's statistics are slow to import, and wait until then."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ...models.errors import InputError
from .base import Distribution, check_finite, check_positive, score_of_tails


@dataclass(frozen=True)
class _Adapter(Distribution):
    """`scale` times the values of a distribution of SciPy, plus `loc`."""

    loc: float
    scale: float

    @property
    @abstractmethod
    def _standard(self) -> Any:
        """A frozen distribution, or a random variable of SciPy's newer kind."""

    def _call(self, old: str, new: str, *arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return getattr(self._standard, old if hasattr(self._standard, "ppf") else new)(*arguments)

    @property
    def support(self) -> tuple[float, float]:
        low, high = self._standard.support()
        return float(self.loc + self.scale * low), float(self.loc + self.scale * high)

    def from_score(self, z: ArrayLike) -> np.ndarray:
        z = np.asarray(z, float)
        values, upper = np.empty(z.shape), z > 0
        values[~upper] = self._call("ppf", "icdf", ndtr(z[~upper]))
        values[upper] = self._call("isf", "iccdf", ndtr(-z[upper]))
        return self.loc + self.scale * values

    def to_score(self, x: ArrayLike) -> np.ndarray:
        x = (np.asarray(x, float) - self.loc) / self.scale
        return score_of_tails(self._call("cdf", "cdf", x), self._call("sf", "ccdf", x))

    def moments(self) -> tuple[float, float]:
        mean, std = self._call("mean", "mean"), self._call("std", "standard_deviation")
        return float(self.loc + self.scale * mean), float(self.scale * std)

    def scaled(self, factor: float) -> Self:
        factor = check_positive(factor, "factor")
        return replace(self, loc=factor * self.loc, scale=factor * self.scale)


@dataclass(frozen=True)
class NamedSciPy(_Adapter):
    """One of the families in `scipy.stats`, which a study can name and a result can store."""

    name: str
    shapes: tuple[float, ...]

    @classmethod
    def of(cls, name: str, **parameters: float) -> Self:
        shapes, known = shape_names(name), {"loc": 0.0, "scale": 1.0} | parameters
        for key in (*shapes, *parameters):
            if (key in shapes) != (key in known) and key not in ("loc", "scale"):
                raise InputError(f"SciPy's {name} takes {', '.join([*shapes, 'loc'])} and scale.", key=key)
        loc, scale = check_finite(known["loc"], "loc"), check_positive(known["scale"], "scale")
        found = cls(loc, scale, name, tuple(check_finite(known[key], key) for key in shapes))
        if math.isnan(found.support[0]):
            raise InputError(
                f"SciPy's {name} has no such {' and '.join(shapes)}. See its documentation.", key=shapes[0]
            )
        return found

    @cached_property
    def _standard(self) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        return family_named(self.name)(*self.shapes)

    def as_keys(self) -> dict[str, Any]:
        shapes = dict(zip(shape_names(self.name), self.shapes, strict=True))
        return {"distribution": PREFIX + self.name, **shapes, "loc": self.loc, "scale": self.scale}


@dataclass(frozen=True)
class _AnySciPy(_Adapter):
    source: Any

    @property
    def _standard(self) -> Any:
        return self.source

    def as_keys(self) -> dict[str, Any]:
        raise InputError(
            "A study is kept as text, so it takes only the families that scipy.stats has by name, as in "
            "scipy.stats.invweibull(6, scale=3e7). The functions of isodamage.sampling take this one too."
        )


PREFIX = "scipy."


def family_named(name: str) -> Any:
    """The continuous family of this name in `scipy.stats`, or None."""
    from scipy import stats

    family = getattr(stats, name, None)
    return family if isinstance(family, stats.rv_continuous) else None


def shape_names(name: str) -> list[str]:
    if (family := family_named(name)) is None:
        raise InputError(f"scipy.stats has no continuous distribution {name!r}.", key="distribution")
    return str(family.shapes or "").replace(",", " ").split()


def as_distribution(value: Any) -> Distribution | None:
    """One of ours as it is, one of SciPy's adapted, and otherwise None."""
    if isinstance(value, Distribution):
        return value
    if not (hasattr(value, "support") and (hasattr(value, "ppf") or hasattr(value, "icdf"))):
        return None
    family = getattr(value, "dist", value)
    if not hasattr(family, "pdf") or any("Discrete" in base.__name__ for base in type(value).__mro__):
        raise InputError("An input must be continuous, and this distribution is discrete.", key="distributions")
    if getattr(value, "numargs", 0):
        raise InputError(f"Give SciPy's {value.name} its parameters: {value.shapes}.", key="distributions")
    if np.ndim(value.support()[0]) or math.isnan(value.support()[0]):
        raise InputError("A distribution of SciPy needs one possible value for each parameter.", key="distributions")
    if family is not value and type(family) is type(family_named(family.name or "")):
        names = [*shape_names(family.name), "loc", "scale"]
        return NamedSciPy.of(family.name, **dict(zip(names, value.args, strict=False)), **value.kwds)
    return _AnySciPy(0.0, 1.0, value)
