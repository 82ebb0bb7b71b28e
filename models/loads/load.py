"""What every load has in common: an intensity, a sweep, and the diagram that they span."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ..declared import Declared
from ..parameters import Check, Parameter, Quantity, Values, common_size
from .profile import Profile


class Axis(NamedTuple):
    """A quantity of the iso-damage diagram, with its SI unit."""

    name: str
    unit: str
    long_name: str


@dataclass(frozen=True)
class Diagram:
    """A kind of load, and all that differs between the kinds.

    Capacity is an `intensity` at each value of the `sweep`: a peak pressure at a duration, or a velocity at a mass. The
    `dose`, an impulse or a kinetic energy, follows from the two.

    Attributes
    ----------
    dose_of, power
        ``dose_of(intensity, sweep, fullness)`` is proportional to the sweep, and to this power of the intensity.
    has_knee
        Whether curves are drawn against the dose, where they bend from one asymptote to the other as the sweep
        passes the natural period. Otherwise they are drawn against the sweep.
    sweep_key
        The key of [bands] that lists the sweep.
    pelicun_demand
        The type and the unit of the intensity, as pelicun names them.
    least_intensity
        A small but real one, from which a blind search starts.
    """

    kind: str
    intensity: Axis
    sweep: Axis
    dose: Axis
    dose_of: Callable[..., Values]
    power: int
    has_knee: bool
    sweep_key: str
    pelicun_demand: tuple[str, str]
    least_intensity: float

    @property
    def horizontal(self) -> Axis:
        return self.dose if self.has_knee else self.sweep

    @property
    def ends(self) -> tuple[tuple[Axis, int], ...]:
        """The quantity that matters at each end of a curve, with the index of that end."""
        return (self.dose if self.has_knee else self.intensity, 0), (self.intensity, -1)


class Load(Declared):
    """A load on a member. Left without its magnitude, it is a shape for an iso-damage curve to sweep."""

    diagram: ClassVar[Diagram]
    size_keys: ClassVar[tuple[str, ...]] = ()
    """The parameters that only place it on the diagram. Any other number is taken to change its shape."""
    alternatives: ClassVar[tuple[str, ...]] = ()
    """Parameters of which any one follows from the others, in the order in which they give way."""
    scaled_distances: ClassVar[tuple[float, float] | None] = None
    """For a load given by a charge and a stand-off: the range of its fit, in m/kg^(1/3)."""

    @classmethod
    def sampled(cls, **values: Any) -> Self:
        """The loads at samples of their inputs, of which a few may stray beyond what a stated load can be."""
        return cls(**values)

    @classmethod
    def revised(cls, stated: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
        """The `stated` arguments with these `changes`. If those size the load by other keys, the stated give way."""
        merged, keys = {**stated, **changes}, cls.alternatives
        excess = sum(key in merged for key in keys) - max(len(keys) - 1, sum(key in stated for key in keys))
        giving_way = [key for key in keys if key in stated and key not in changes][: max(excess, 0)]
        return {key: value for key, value in merged.items() if key not in giving_way}

    @property
    def shape_keys(self) -> tuple[str, ...]:
        """The numeric parameters that change its shape at one point of the diagram."""
        numeric = (name for name, declared in self.declarations.items() if isinstance(declared, Parameter))
        return tuple(name for name in numeric if name not in self.size_keys)

    @classmethod
    def of(cls, intensity: Any, sweep: Any) -> Self:
        """The plainest load of this kind at a point of the diagram.

        Parameters
        ----------
        intensity, sweep
            The peak pressure in Pa and the duration in s, or the velocity in m/s and the mass in kg.

        Returns
        -------
        Load
        """
        raise NotImplementedError

    @property
    def intensity(self) -> Values:
        """The peak pressure or the velocity. NaN if not given."""
        raise NotImplementedError

    @property
    def sweep(self) -> Values:
        """The duration or the mass. NaN if not given."""
        raise NotImplementedError

    @property
    def severity(self) -> Values:
        """What a curve of hazard rises by: the intensity, or for a blast wave its side-on pressure in Pa."""
        return self.intensity

    @property
    def fullness(self) -> Values:
        """The positive impulse over peak pressure times duration."""
        return np.ones(1)

    @property
    def dose(self) -> Values:
        """The positive impulse or the kinetic energy."""
        return self.diagram.dose_of(self.intensity, self.sweep, self.fullness)

    @property
    def has_magnitude(self) -> bool:
        return not (np.isnan(self.intensity[0]) or np.isnan(self.sweep[0]))

    def profile(self) -> Profile:
        """The pressure history for a unit peak and a unit duration."""
        return Profile.none()

    def at(self, intensity: Any, sweep: Any) -> "Load":
        """A load of this shape at another point of the diagram.

        Parameters
        ----------
        intensity, sweep
            The peak pressure in Pa and the duration in s, or the velocity in m/s and the mass in kg.

        Returns
        -------
        Load
        """
        return _Moved(self, intensity, sweep)

    def history(self) -> tuple[Profile, float]:
        """The load in full detail, for one time history.

        Returns
        -------
        tuple
            The profile, and the time in s at which it starts.
        """
        return self.profile(), 0.0

    def properties(self) -> dict[str, Quantity]:
        """What describes the size of the first load.

        Returns
        -------
        dict of Quantity
        """
        return {}

    def with_suction(self) -> tuple[Self, Self] | None:
        """If it leaves out a suction: the nearest load whose suction is known, without that and with it."""
        return None

    def shape_in_words(self) -> str:
        """What it has beside its peak and its impulse, if that is not plain."""
        return ""

    def shape_checks(self) -> Iterator[Check]:
        """Yield the conditions under which its shape can be trusted, whatever its size."""
        yield from ()

    def checks(self, span: Any) -> Iterator[Check]:
        """Yield the conditions under which this description of the load holds, on a member of this `span` in m."""
        yield from ()


class _Moved(Load):
    """The shape of another load, scaled."""

    def __init__(self, shape: Load, intensity: Any, sweep: Any) -> None:
        super().__init__()
        self._shape, self._intensity, self._sweep = shape, np.atleast_1d(intensity), np.atleast_1d(sweep)
        sizes = {"the shape": shape.size, "the intensity": len(self._intensity), "the sweep": len(self._sweep)}
        vars(self).update(name=shape.name, diagram=shape.diagram, size=common_size(sizes))

    @property
    def intensity(self) -> Values:
        return self._intensity

    @property
    def sweep(self) -> Values:
        return self._sweep

    @property
    def fullness(self) -> Values:
        return self._shape.fullness

    def profile(self) -> Profile:
        return self._shape.profile()
