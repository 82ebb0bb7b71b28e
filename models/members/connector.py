"""One energy-absorbing connector under a drop hammer (Wang et al. 2023, Secs. 1.3 and 2.4)."""

from __future__ import annotations

import functools
from collections import namedtuple
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base.impact import ImpactMember
from ..calculations.energy_absorption import absorption
from ..cautions import caution_attrs
from ..components.connectors.connected import ASSUMPTIONS, CAUTION, FASTEST, Connected
from ..components.connectors.force import FIELDS, force_of, forces, named
from ..definition.damage import Levels
from ..definition.member_definition import member_cautions
from ..dynamics.time_stepping import Collision
from ..errors import InputError
from ..labels import labels
from ..loads.impact import GRAVITY
from ..loads.load import Axis, Load
from ..numerics import cumulative_integral
from ..parameters import Check, Choice, Parameter, Quantity, Values, common_size
from ..solver.compiler import compiled
from ..solver.mechanics import Mechanics

if TYPE_CHECKING:
    import xarray as xr

Constants = namedtuple("Constants", (*FIELDS, "gravity"))  # pyright: ignore[reportUntypedNamedTuple]

_POINTS = 400  # in each pattern of folding


class State(NamedTuple):
    inverse_mass: float  # one over the hammer's mass
    plate_force: float
    foam_force: float


@compiled
def strike(c: Any, mass: float, velocity: float) -> tuple[float, State]:
    return velocity, State(1.0 / mass, 0.0, 0.0)


@functools.cache
def _mechanics(connector_type: str) -> Mechanics:
    force = force_of(connector_type)

    def law(c: Any, d: float, v: float, state: State, pressure: float) -> tuple[float, State]:
        """m d'' = m g - F(d, d')."""
        plates, foam, _ = force(c, d, v)
        return c.gravity - state.inverse_mass * (plates + foam), State(state.inverse_mass, plates, foam)

    return Mechanics(compiled(named(law, connector_type)), Constants, State, unloads=False, one_way=1, strike=strike)


class _Crushing(Collision["Connector"]):
    """A hammer that is heavy enough needs no speed at all, where its weight acts."""

    def capacities(self, sweep: Values, load: Load, limit: Values) -> Values:
        found = super().capacities(sweep, load, limit)
        if self.member.hammer_weight and np.isnan(found).any():
            found[np.isnan(found) & (GRAVITY * sweep > self.member._mean_force(limit[:, 0])[:, None])] = 0.0
        return found

    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        return {load.diagram.dose: self.no_asymptote(load)} if self.member.hammer_weight else super().asymptotes(load)


class Connector(Connected, ImpactMember):
    """A connector of folding steel plates, empty or filled with foam, or one with a measured curve, under a hammer."""

    name = "connector"
    source = "Wang et al. (2023), Secs. 1.3 and 2.4"
    assumptions = (
        "The hammer is rigid, and is followed until it stops. The connector's own inertia is left out.",
        "The default damage levels (half, three quarters and all of the stroke) are illustrative.",
        *ASSUMPTIONS,
    )
    agreement = (
        "Calculated over measured energy in 24 drop tests, with inferred dimensions: 0.88 to 1.03 for type I, 0.70 to "
        "0.89 for II, 0.93 to 1.28 for III and 0.78 to 1.31 for IV. Four more tests set inputs."
    )
    caution = CAUTION
    solved_by = _Crushing
    level_meanings: ClassVar = {
        "moderate": "Half of the stroke is used",
        "heavy": "Three quarters of the stroke are used",
        "bottomed": "The whole stroke is used, and the connector bottoms out",
    }

    hammer_weight = Choice((True, False), "Whether the hammer's weight acts: false if it strikes level", default=True)

    @property
    def mechanics(self) -> Mechanics:
        return _mechanics(self.connector_type)

    def constants(self) -> Any:
        return Constants(*self._connection, gravity=GRAVITY * self.hammer_weight)

    @property
    def failure_displacements(self) -> tuple[Any, Any]:
        return self.available_stroke, np.inf

    def levels(self) -> Levels:
        shares = {"moderate": 0.5, "heavy": 0.75, "bottomed": 1.0}
        return {level: {"displacement": share * self.available_stroke} for level, share in shares.items()}

    @functools.cached_property
    def _energy(self) -> Values:
        return self._mean_force(self.available_stroke) * self.available_stroke

    @functools.cached_property
    def striker_masses(self) -> tuple[Values, Values]:
        """From a hammer that bottoms out at some 15 m/s to one that weighs a third of the crushing force."""
        mildest = functools.reduce(np.minimum, (limit[:, 0] for limit in self.limits().values()))
        heaviest = self._mean_force(mildest) / (3 * GRAVITY)
        return np.minimum(2 * self._energy / (0.75 * FASTEST) ** 2, heaviest / 4), heaviest

    @functools.cached_property
    def period(self) -> Values:
        """That of a typical hammer on a spring that stores the connector's energy over its stroke."""
        low, high = self.striker_masses
        return 2 * np.pi * self.available_stroke * np.sqrt(np.sqrt(low * high) / (2 * self._energy))

    def sweep_checks(self, sweep: Values) -> Iterator[Check]:
        if self._folds:
            reach = functools.reduce(np.maximum, (limit[:, 0] for limit in self.limits().values()))
            lightest = 2 * np.median(self._mean_force(reach) * reach) / FASTEST**2
            message = f"Hammers below {lightest:.3g} kg need over {FASTEST:g} m/s, where the mechanism can change."
            yield Check("impact speed", sweep >= lightest, message)

    def load_checks(self, load: Load) -> Iterator[Check]:
        if self._folds:
            message = f"Above {FASTEST:g} m/s the mechanism of crushing can change. The tests were at 6 to 14 m/s."
            yield Check("impact speed", load.intensity <= FASTEST, message)

    def outputs(self, steps: Any) -> dict[str, Quantity]:
        plates, foam = steps["plate_force"], steps["foam_force"]
        return self._forces(plates, foam) | {
            "absorbed_energy": Quantity(cumulative_integral(plates + foam, steps["u1"]), "J", "absorbed energy")
        }

    def _forces(self, plates: Values, foam: Values) -> dict[str, Quantity]:
        parts = {
            "plate_force": Quantity(plates, "N", "force of the plates"),
            "foam_force": Quantity(foam, "N", "force of the foam"),
        }
        return {"force": Quantity(plates + foam, "N", "crushing force")} | (parts if self._folds else {})

    def force_displacement(self, velocity: ArrayLike = 0.0, up_to: ArrayLike | None = None) -> xr.Dataset:
        """The curve of crushing at a constant speed.

        Parameters
        ----------
        velocity
            The speed in m/s. Zero gives the static curve.
        up_to
            The crush in m at which the curve ends. By default that of bottoming out.

        Returns
        -------
        xarray.Dataset
            `displacement` (m), `force` (N) and `absorbed_energy` (J) as (sample, point); for types I to IV also
            `plate_force`, `foam_force`, `plate_energy` and `foam_energy`. Points crowd towards each change of pattern,
            where the force of type IV tends to infinity and its energy stays finite.
        """
        import xarray as xr

        speed = Parameter("m/s", "", at_least=0).named("velocity").accept(velocity)
        end = self.available_stroke if up_to is None else Parameter("m", "").named("up_to").accept(up_to)
        size = common_size({"the member": self.size, "velocity": len(speed), "up_to": len(end)})
        if (end > self.available_stroke * (1 + 1e-9)).any():
            message = f"up_to lies beyond bottoming out, at {self.available_stroke.min():.4g} m."
            raise InputError(message, key="up_to")
        crush = self._grid(np.broadcast_to(end, size)[:, None])
        plates, foam, _ = forces(self.connector_type, self._connection._replace(onset=1e-14), crush, speed)
        curves = {"displacement": Quantity(crush, "m", "crush")} | self._forces(plates, foam)
        curves["absorbed_energy"] = Quantity(cumulative_integral(plates + foam, crush), "J", "absorbed energy")
        if self._folds:
            curves["plate_energy"] = Quantity(cumulative_integral(plates, crush), "J", "energy absorbed by the plates")
            curves["foam_energy"] = Quantity(cumulative_integral(foam, crush), "J", "energy absorbed by the foam")
        checks = [*self.checks(), *self.load_checks(self.default_load.of(np.maximum(speed, 1e-9), 1.0))]
        failed = [check for check in checks if not np.all(check.passed)]
        return xr.Dataset(
            {name: (("sample", "point"), values, labels(unit, text)) for name, (values, unit, text) in curves.items()},
            attrs=caution_attrs(member_cautions(self, failed)) | {"agreement": self.agreement},
        )

    def _grid(self, end: Values) -> Values:
        if not self._folds:
            table = self.force_curve[:, 0]
            return np.minimum(np.unique([table, np.nextafter(table, 0.0)]), end)  # both sides of any jump
        changes = (self._geometry.first_change, self._geometry.second_change)
        edges = [0 * end, *(np.minimum(change[:, None], end) for change in changes if np.ndim(change)), end]
        u = np.linspace(0.0, 1.0, _POINTS + 1)[1:-1]
        graded = u**4 / (u**4 + (1 - u) ** 4)
        parts = [part for a, b in pairwise(edges) for part in (a + (b - a) * graded, b)]
        return np.hstack([edges[0], *parts])

    def absorption(self, velocity: ArrayLike = 0.0, up_to: ArrayLike | None = None) -> xr.Dataset:
        """The measures of `isodamage.models.absorption` for each sample.

        Parameters
        ----------
        velocity
            The constant speed in m/s.
        up_to
            The crush in m at which they are taken. By default that of densification. Empty connectors have none, and
            the spikes of type IV hide it: bottoming out then stands in, and the attribute `note` says so.

        Returns
        -------
        xarray.Dataset
            Type IV has no finite `peak_force`, and so no `force_efficiency`: both are NaN.
        """
        import xarray as xr

        ends = self.force_displacement(velocity, up_to)["displacement"].values[:, -1]
        curves = self.force_displacement(np.broadcast_to(velocity, ends.shape))
        spikes = self.connector_type == "IV"
        densifies = not self._folds or (self.foam != "none" and not spikes)
        masses = np.broadcast_to(self.connector_mass, ends.shape)
        each = [
            absorption(x, f, mass=mass or None, up_to=None if densifies and up_to is None else end)
            for x, f, mass, end in zip(curves["displacement"].values, curves["force"].values, masses, ends, strict=True)
        ]
        measures = xr.concat(each, "sample")
        note = max(one.attrs["note"] for one in each)
        if not densifies:
            measures["densification_displacement"][:] = np.nan
            note = "" if up_to is not None else "No densification is found: the measures are taken at bottoming out."
        if spikes:
            measures["peak_force"][:] = measures["force_efficiency"][:] = np.nan
        return measures.assign_attrs(curves.attrs, note=note)
