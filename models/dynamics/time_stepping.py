"""Members that are solved by following their force law in time: under a pulse, or under a striker."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..definition.member_definition import failure_limit
from ..loads.load import Axis, Load
from ..parameters import Quantity, Values
from ..solver.drivers import MAX_CYCLES, MAX_STEPS
from ..solver.system import System
from .dynamics import Dynamics, M, ResistanceCurve, settled

_LONG = 1000  # natural periods: a run that lasts this long can use up the solver's steps
_SHORT_PULSES = np.array([1e-6, 1e-5])  # times the duration at the knee, as are the next two
_LONG_PULSE = 1e7
_LONG_FOLLOWED_PULSE = 1e3  # one that is not decided in the first swing
_HEAVY_STRIKERS = np.array([[1e3, 1e4]])  # times the heaviest of the default sweep


class TimeStepping(Dynamics[M]):
    """A member with `mechanics`, under a pulse."""

    def system(self, limit: Values | None = None) -> System:
        """The member as the solver takes it. `limit` serves laws that depend on the displacement to be reached."""
        return self._system

    @cached_property
    def _system(self) -> System:
        member = self.member
        return System(member.mechanics, member.constants(), np.atleast_1d(member.period), member.weaker_in_rebound)

    def extremes(self, load: Load, intensity: Values, stop: Values, size: int) -> Values:
        return self.system().peaks(load.profile(), intensity, load.sweep, stop, size)

    def capacities(self, sweep: Values, load: Load, limit: Values) -> Values:
        return self.system(limit).capacities(load.profile(), sweep, limit, self.estimate(sweep, load, limit))

    def estimate(self, sweep: Values, load: Load, limit: Values) -> Values:
        """Rough capacities, from which the search starts."""
        pressure, impulse = self.energy_balance(limit, 6)
        return np.sqrt(pressure[:, None] ** 2 + ((impulse / load.fullness)[:, None] / sweep) ** 2)

    def steps(self, load: Load, intensity: float) -> dict[str, Values]:
        return self.system().history(load.history()[0], intensity, float(load.sweep[0]), failure_limit(self.member))

    def resistance_curves(self, load: Load) -> list[ResistanceCurve]:
        """A slow push from rest, with any second degree of freedom held."""
        if not (path := self._path(0)).size:
            return []
        pressure = self.system().static_pressure(path[None])[0][0]
        return [ResistanceCurve(Quantity(path, "m", "displacement"), Quantity(pressure, "Pa", "static resistance"))]

    def _path(self, freedom: int) -> Values:
        """From rest to a little past the furthest limit of one degree of freedom, or to failure."""
        limits = np.array([limit[0, freedom] for limit in self.member.limits().values()])
        start, furthest = self.system().rest[0], limits.max(where=limits < np.inf, initial=-np.inf)
        end = min(1.1 * furthest, failure_limit(self.member)[0, freedom])
        shares = np.union1d(np.linspace(0.0, 1.0, 257), np.geomspace(1e-3, 1.0, 256))
        return start + (end - start) * shares if end > start else np.empty(0)

    def lowest_displacement(self, load: Load, intensity: Values, size: int) -> Values:
        if not self.member.mechanics.unloads:
            return super().lowest_displacement(load, intensity, size)
        followed = replace(self.system(), weaker_in_rebound=True)
        return followed.peaks(load.profile(), intensity, load.sweep, failure_limit(self.member), size)[1]

    def peak_can_fall(self, load: Load) -> bool:
        return not self.system().has_one_root(load.profile(), load.sweep[:, None])

    def has_ripples(self, load: Load) -> bool:
        profile = load.profile()
        return bool(profile.falling_from.any() or profile.has_suction.any() or np.any(self.member.weaker_in_rebound))

    def cause_of_failure(self, load: Load, sweep: Values, failed: np.ndarray) -> str:
        period = np.reshape(self.member.period, (-1, *[1] * (failed.ndim - 1)))
        cycles = np.broadcast_to(sweep / period, failed.shape)[failed].max()
        if not (load.diagram.has_knee and _LONG < cycles < np.inf):
            return "An input or a damage limit is probably far from any real one: check their values and units."
        return (
            f"The load lasts up to {cycles:.2g} natural periods, and the solver follows at most {MAX_CYCLES:,} "
            f"periods or {MAX_STEPS:,} steps. Check the units, or use shorter durations."
        )

    def sweep_range(self, load: Load) -> tuple[float, float]:
        """A noisy load, or one of several pushes, is costly to follow, and is stretched less far."""
        knees, profile = self._knees(load), load.profile()
        carry_their_preload = (knees != 0).all(axis=1)
        knee = np.median(knees[carry_their_preload] if carry_their_preload.any() else knees, axis=0)
        return knee.min() / 200, knee.max() * (
            30 if profile.pushes_again.any() or profile.noise > profile.ripple else 400
        )

    def tails(self, load: Load) -> tuple[float, float] | None:
        """A force can hold a share of the load itself, so that it has no impulse asymptote."""
        return None if self.member.mechanics.force else (-1.0, 0.0)

    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        """They are found from the motion itself, so they hold with damping, rate effects, instability, rise time and
        suction, where an energy balance does not. There is no impulse asymptote where suction cancels the impulse."""
        knee = self._knees(load)
        impulse = self.impulse_asymptote(knee.min(axis=1, keepdims=True) * _SHORT_PULSES, load)
        return {load.diagram.intensity: self._pressure_asymptote(load, knee), load.diagram.dose: impulse}

    def _pressure_asymptote(self, load: Load, knee: Values) -> Values:
        member, profile = self.member, load.profile()
        weaker, gradual = np.any(member.weaker_in_rebound), profile.falling_from.any()
        rebounds = weaker or profile.has_suction.any()
        one_limit = member.mechanics.degrees_of_freedom == 1 and not member.mechanics.force
        if gradual and one_limit and not rebounds:  # a rise that scales with the duration ends as a static load
            shares = np.linspace(0.0, 1.0, 513)[1:]
            return np.stack([self._push(limit, shares)[0].max(axis=1) for limit in member.limits().values()], axis=1)
        strong_suction = (profile.has_suction & (np.isinf(profile.mild_from) | member.mechanics.goes_slack)).any()
        followed = gradual or weaker or strong_suction or (rebounds and not one_limit)
        long = knee * (_LONG_FOLLOWED_PULSE if followed else _LONG_PULSE)
        return np.hstack([self.curves(long[:, [i]], load, [level]) for i, level in enumerate(member.limits())])[..., 0]

    def energy_balance(self, limit: Values, points: int) -> tuple[Values, Values]:
        """The step pressure and the impulse that supply the energy of a slow push to `limit`, by the midpoint rule."""
        pressure, inverse_mass, travel = self._push(limit, (np.arange(points) + 0.5) / points)
        mean = pressure.mean(axis=1)
        return mean, np.sqrt(2 * mean * travel / inverse_mass)

    def _push(self, limit: Values, shares: Values) -> tuple[Values, Values, Values]:
        """The static pressures at these shares of the way from rest to `limit`, the acceleration per unit pressure,
        and the length of that way."""
        system = self.system(limit)
        travel = np.maximum(system.reach(limit) - system.rest, 0.0)
        travel = np.broadcast_to(travel, max(len(travel), self.member.size))
        pressure, inverse_mass = system.static_pressure(system.rest[:, None] + travel[:, None] * shares)
        return np.where(travel[:, None] == 0, 0.0, pressure), inverse_mass[:, 0], travel

    def _knees(self, load: Load) -> Values:
        """The duration at which the energy asymptotes cross, as (sample, level). Zero if no load is needed."""
        ends = [self.energy_balance(limit, 8) for limit in self.member.limits().values()]
        return np.stack([np.where(p == 0, 0.0, impulse / p / load.fullness) for p, impulse in ends], axis=1)


class Collision(TimeStepping[M]):
    """A member with `mechanics` and `striker_masses`, under a striker."""

    @property
    def _masses(self) -> Any:
        return self.member.striker_masses  # pyright: ignore[reportAttributeAccessIssue]

    def sweep_range(self, load: Load) -> tuple[float, float]:
        low, high = (float(np.median(mass)) for mass in self._masses)
        return low, high

    def estimate(self, sweep: Values, load: Load, limit: Values) -> Values:
        low, high = self._masses
        elastic = 2 * np.pi * self.system(limit).reach(limit, nearest=True) / self.member.period * (low * high) ** 0.25
        return 0.5 * elastic[:, None] / np.sqrt(sweep)

    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        """The kinetic energy that a very heavy striker needs. Rate effects leave it no limit."""
        masses = np.reshape(self._masses[1], (-1, 1)) * _HEAVY_STRIKERS
        energy = load.diagram.dose_of(self.curves(masses, load), masses[:, None], 1.0)
        return {load.diagram.dose: settled(energy[..., ::-1], 2e-3)}

    def resistance_curves(self, load: Load) -> list[ResistanceCurve]:
        """Strengths can depend on the rate, so the curves are those of a strike that reaches the furthest limit."""
        mass = load.sweep if load.has_magnitude else np.sqrt(np.prod(self.sweep_range(load), keepdims=True))
        velocity = 1.01 * np.nanmax(self.curves(mass[None], load), initial=0.0)
        if not 0 < velocity < np.inf:
            return []
        steps = self.steps(load.of(velocity, mass), velocity)
        outputs, curves = self.member.outputs(steps), []
        forces = [("displacement", outputs.get("resistance", outputs.get("force")))]
        forces += [(name, outputs.get(f"{name}_resistance")) for name in self.member.second_limit]
        for freedom, (name, force) in enumerate(forces):
            if force is not None:
                path = steps[f"u{freedom + 1}"]
                loading = slice(np.argmax(path >= path.max() * (1 - 1e-9)) + 1)
                resisting = force._replace(values=force.values[loading])
                curves.append(ResistanceCurve(Quantity(path[loading], "m", name), resisting, freedom))
        return curves

    def tails(self, load: Load) -> None:
        return None
