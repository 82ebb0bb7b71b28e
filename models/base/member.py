"""`Member`: what an author subclasses, and what every member can then do.

The labelled results are imported on first use, as xarray would slow the start of a lookup.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..calculations.left_out_suction import suction_cautions
from ..cautions import Caution, warn
from ..definition.member_definition import MemberDefinition, size_under
from ..dynamics.solution import Solution
from ..dynamics.time_stepping import TimeStepping
from ..loads.load import Axis, Load
from ..parameters import Values, passing

if TYPE_CHECKING:
    import xarray as xr

_SOLVING = ("extremes", "capacities", "system", "sweep_range", "tails", "steps", "asymptotes")


class Member(MemberDefinition):
    """A batch of structural members. Parameters are SI numbers or arrays, broadcast to samples.

    A subclass declares its `Parameter` and `Choice` inputs and gives `mechanics`, `constants`, `period` and `levels`.
    The other hooks are optional.
    """

    solved_by = TimeStepping

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name in (*_SOLVING, "_extremes", "_capacities"):
            if callable(vars(cls).get(name)):
                raise TypeError(f"{cls.__name__}.{name} would never be called. How a member is solved is `solved_by`.")

    def peak_displacement(self, load: Load) -> Values:
        """The greatest displacement in the direction of the load.

        Parameters
        ----------
        load
            A load with its size.

        Returns
        -------
        ndarray
            In m, for each sample. It is infinite where the member fails, and NaN where the solver does. A failed solve,
            samples outside the model's validity, and a left-out suction that would govern raise an `IsodamageWarning`.
        """
        extremes = self.extremes(load)
        outside = [Caution("outside_validity", check.message) for check in self.failed_checks(load, extremes=extremes)]
        solution = Solution(self.under(load))
        warn(solution.unsolved(load, extremes[0], load.sweep) + outside + suction_cautions(solution, load))
        return extremes[0]

    def extremes(self, load: Load, *, mark_failure: bool = True) -> Values:
        """The extremes of the motion, followed as far as they can govern. For the whole rebound use `response`.

        Parameters
        ----------
        load
            A load with its size.
        mark_failure
            Give a member that fails an infinite highest displacement.

        Returns
        -------
        ndarray
            As (3, sample): the highest and the lowest displacement in m, and the largest second one or force in N.
        """
        return Solution(self.under(load)).extremes(load, mark_failure=mark_failure)

    def response(self, load: Load) -> xr.Dataset:
        """The time history of one member.

        Parameters
        ----------
        load
            One load with its size.

        Returns
        -------
        xarray.Dataset
            `displacement` in m and other histories over `time` in s, with their peaks and the levels `reached`.
        """
        from ..calculations.time_history import response

        return response(Solution(self.under(load)), load)

    def steps(self, load: Load) -> dict[str, Values]:
        """The solver's own steps of one member's motion.

        Parameters
        ----------
        load
            One load with its size.

        Returns
        -------
        dict of ndarray
            As `outputs` takes them.
        """
        return Solution(self.under(load)).steps(load)

    def capacity(self, sweep: ArrayLike | None = None, load: Load | None = None) -> xr.DataArray:
        """The smallest peak pressure that reaches each damage level, or under impact the smallest velocity.

        Parameters
        ----------
        sweep
            Durations in s, or striker masses in kg. By default 32, log-spaced from asymptote to asymptote.
        load
            The shape of the pulse. By default a triangle with no rise time.

        Returns
        -------
        xarray.DataArray
            In Pa or m/s, as (sample, level, duration or mass). The coordinate `valid` marks the samples within the
            model's validity. A search that failed gives NaN, and the attribute `warnings` says why.
        """
        from ..calculations.iso_damage import capacity

        return capacity(Solution(self.under(load)), sweep, load or self.default_load())

    def capacities(self, sweep: Values, load: Load, levels: Iterable[str] | None = None) -> Values:
        """`capacity` as a bare array, with no checks of validity.

        Parameters
        ----------
        sweep
            In s or kg, as (sample, point), so it may differ between samples.
        load
            The shape of the load.
        levels
            By default all.

        Returns
        -------
        ndarray
            In Pa or m/s, as (sample, level, point).
        """
        return Solution(self.under(load)).capacities(sweep, load, levels)

    def curve(self, sweep: ArrayLike | None = None, load: Load | None = None) -> xr.Dataset:
        """The iso-damage curves.

        Parameters
        ----------
        sweep, load
            As for `capacity`.

        Returns
        -------
        xarray.Dataset
            `pressure` in Pa and `impulse` in Pa s as (sample, level, duration), with their asymptotes. Under impact,
            `velocity` in m/s and `energy` in J.
        """
        from ..calculations.iso_damage import curve

        return curve(Solution(self.under(load)), sweep, load or self.default_load())

    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        """What the ends of the curves tend to.

        Parameters
        ----------
        load
            The shape of the load.

        Returns
        -------
        dict of ndarray
            For each quantity, in SI units, as (sample, level). NaN where it has no limit.
        """
        return Solution(self.under(load)).asymptotes(load)

    def impulse_at_pressure(self, pressures: ArrayLike, load: Load | None = None) -> xr.DataArray:
        """The pressure-controlled search: the smallest impulse that reaches each level at each peak pressure.

        Parameters
        ----------
        pressures
            Peak pressures in Pa.
        load
            The shape of the pulse. By default a triangle with no rise time.

        Returns
        -------
        xarray.DataArray
            In Pa s, as (sample, level, pressure). It is infinite where no duration is long enough, and NaN where the
            solver failed. Where the curve oscillates this is its first crossing, and some longer pulses do less damage.
        """
        from ..calculations.crossings import impulse_at_pressure

        return impulse_at_pressure(Solution(self.under(load)), pressures, load)

    def pressure_at_impulse(self, impulses: ArrayLike, load: Load | None = None) -> xr.DataArray:
        """The impulse-controlled search: the smallest peak pressure that reaches each level at each impulse.

        Parameters
        ----------
        impulses
            Impulses of the positive phase in Pa s.
        load
            The shape of the pulse. By default a triangle with no rise time.

        Returns
        -------
        xarray.DataArray
            In Pa, as (sample, level, impulse). It is infinite where no pressure is high enough, and NaN where the
            solver failed. For a member that feels only impulse, it is zero wherever the impulse suffices.
        """
        from ..calculations.crossings import pressure_at_impulse

        return pressure_at_impulse(Solution(self.under(load)), impulses, load)

    def regime(self, load: Load) -> xr.DataArray:
        """Whether a pulse is "impulsive", "dynamic" or "quasi-static".

        It is impulsive if the curve is within 5 % of its impulse asymptote from a quarter of the load's duration up to
        that duration, and quasi-static if within 5 % of its pressure asymptote from that duration up to four times it.
        The spans keep an oscillating curve from passing where it merely crosses an asymptote.

        Parameters
        ----------
        load
            A pulse with its size.

        Returns
        -------
        xarray.DataArray
            As (sample, level). Where the solver failed it is "unknown".
        """
        from ..calculations.crossings import regime

        return regime(Solution(self.under(load)), load)

    def valid(self, load: Load | None = None) -> NDArray[np.bool_]:
        """Which samples pass every validity check.

        Parameters
        ----------
        load
            A load to check too, with the response to it.

        Returns
        -------
        ndarray of bool
        """
        responds = load and load.has_magnitude and Solution(self).dynamics.has_response
        extremes = self.extremes(load) if load and responds else None
        return passing(
            self.failed_checks(load, extremes=extremes), size_under(self.under(load), load) if load else self.size
        )
