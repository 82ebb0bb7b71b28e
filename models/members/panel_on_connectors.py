"""A façade panel on energy-absorbing connectors under blast (Wang et al. 2023, Sec. 1.4).

The book gives the energies (Eqs. 1.55-1.62). The equations of motion, with sticking, follow from them. The solver's
first degree of freedom is the panel's deflection from its supports (the book's y2), and its second the stroke (y1).
"""

import functools
from collections import namedtuple
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..components.connectors.connected import ASSUMPTIONS, CAUTION, FASTEST, Connected
from ..components.connectors.force import FIELDS, force_of, forces, named
from ..components.materials import yielding_force
from ..definition.damage import Levels
from ..dynamics.dynamics import ResistanceCurve
from ..dynamics.time_stepping import TimeStepping
from ..loads.load import Axis, Load
from ..parameters import Check, Choice, Parameter, Quantity, Values
from ..solver.compiler import compiled
from ..solver.mechanics import Mechanics
from ..solver.step import Pair
from ..solver.system import System

_PANEL = (
    "connectors",
    "area",
    "stiffness",
    "strength",
    "inverse_mass",
    "inertia_share",
    "coupling",
    "inverse_sliding_mass",
)
Constants = namedtuple("Constants", FIELDS + _PANEL)  # pyright: ignore[reportUntypedNamedTuple]


class State(NamedTuple):
    deflection: float
    resistance: float
    support_force: float


@functools.cache
def _mechanics(connector_type: str) -> Mechanics:
    force = force_of(connector_type)

    def law(c: Any, u: Pair, v: Pair, state: State, pressure: float) -> tuple[Pair, State]:
        """(Mf + Mc/3) y1'' + KL Mf y2'' + Rc = F and KL Mf y1'' + KM Mf y2'' + KL Rf = KL F.

        Eq. 1.56 prints L1 for the connector's length H1: with H1, a third of its mass moves.
        """
        applied = c.area * pressure
        resistance = yielding_force(state.resistance + c.stiffness * (u[0] - state.deflection), 0.0, c.strength)
        holding = applied - c.inertia_share * (applied - resistance)  # the reaction that keeps the connectors still
        plates, foam, _ = force(c, u[1], v[1])
        crushing = c.connectors * (plates + foam)
        support = crushing if v[1] > 0.0 else min(holding, crushing)
        stroke = c.inverse_sliding_mass * (holding - support)
        return (c.inverse_mass * (applied - resistance) - c.coupling * stroke, stroke), State(u[0], resistance, support)

    return Mechanics(compiled(named(law, connector_type)), Constants, State, degrees_of_freedom=2, one_way=2, turns=3)


@dataclass(frozen=True)
class _Slipping(System):
    """Connectors slip under a static push, so the estimates that start a search come from the weaker part."""

    plateau: Any = np.inf

    def static_pressure(self, displacements: Values) -> tuple[Values, Values]:
        c: Any = self.constants
        force = np.minimum(c.stiffness[:, None] * displacements, np.minimum(c.strength, self.plateau)[:, None])
        return force / c.area[:, None], (c.inverse_mass * c.area)[:, None]


class _OnConnectors(TimeStepping["PanelOnConnectors"]):
    """Folding connectors depend on their rate, so they creep for as long as a pulse lasts."""

    def system(self, limit: Values | None = None) -> System:
        panel = self.member
        plateau = np.inf if panel._rigid else panel.connectors * panel._mean_force(panel.available_stroke / 2)
        return _Slipping(panel.mechanics, panel.constants(), panel.period, plateau=plateau)

    def resistance_curves(self, load: Load) -> list[ResistanceCurve]:
        """The panel on rigid supports, and its connectors together."""
        panel, deflection, curves = self.member, self._path(0), []
        if deflection.size:
            force = np.minimum(panel.panel_stiffness * deflection, panel.either("panel_resistance", np.inf))
            pressure = Quantity(force / panel.area, "Pa", "resistance of the panel")
            curves.append(ResistanceCurve(Quantity(deflection, "m", "displacement"), pressure))
        if not panel._rigid and (stroke := self._path(1)).size:
            force = panel.connectors * forces(panel.connector_type, panel._connection, stroke[None])[:2, 0].sum(axis=0)
            pressure = Quantity(force / panel.area, "Pa", "resistance of the connectors")
            curves.append(ResistanceCurve(Quantity(stroke, "m", "stroke"), pressure, 1))
        return curves

    def sweep_range(self, load: Load) -> tuple[float, float]:
        """Creep is slow to follow, and no longer blast."""
        low, high = super().sweep_range(load)
        return low, high / 10 if self.member._folds else high

    def tails(self, load: Load) -> tuple[float, float] | None:
        return None if self.member._folds else super().tails(load)

    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        """In the end, any pressure above the connectors' static force makes them creep to their limit."""
        if not (panel := self.member)._folds:
            return super().asymptotes(load)
        low, high = self.sweep_range(load)
        static = [panel._static_forces(limit[:, 1], 512).max(axis=1) for limit in panel.limits().values()]
        creep = np.stack(static, axis=1) * (panel.connectors / panel.area)[:, None]
        return {
            load.diagram.intensity: np.minimum(self.curves(np.array([[10 * high]]), load)[..., 0], creep),
            load.diagram.dose: self.impulse_asymptote(low * np.array([[1e-3, 1e-2]]), load),
        }


class PanelOnConnectors(Connected):
    """An elastic-plastic panel under uniform blast pressure, on connectors that crush between it and the building."""

    name = "panel_on_connectors"
    source = "Wang et al. (2023), Sec. 1.4"
    assumptions = (
        "The panel keeps one deflected shape, and is undamped. Its deflection is measured from its supports.",
        "All connectors crush alike, on a rigid building. They lock when they stop, and are rigid in tension.",
        "The default damage levels (ductility 3 or half the stroke; ductility 10 or bottoming out) are illustrative.",
        *ASSUMPTIONS,
    )
    agreement = (
        "No panel on connectors has been tested: the equations are verified only. In drop tests of single connectors "
        "of types I to IV, the absorbed energy is 0.70 to 1.31 times the measured one."
    )
    caution = f"{CAUTION} Type IV has no finite peak force past its first fold."
    second_limit = {"stroke": "Crush of the connectors"}  # noqa: RUF012
    solved_by = _OnConnectors

    connector_type = Choice(
        (*Connected.connector_type.options, "rigid"), f"{Connected.connector_type.meaning}; or rigid supports"
    )
    connectors = Parameter("", "Number of connectors that carry the panel. Not for rigid supports", optional=True)
    area = Parameter("m**2", "Loaded area of the panel")
    panel_mass = Parameter("kg", "Whole mass of the panel")
    panel_stiffness = Parameter("N/m", "Whole uniform load over the mid-span deflection")
    panel_resistance = Parameter("N", "Whole uniform load at yield. Leave it out for an elastic panel", optional=True)
    load_factor = Parameter("", "KL, the mean of the shape: simple span 0.64, or 0.5 if plastic", default=0.64, below=1)
    mass_factor = Parameter("", "KM, its mean square: simple span 0.5, or 0.33 if plastic", default=0.5, below=1)
    span = Parameter("m", "Span between the connectors, only for limits on rotation", optional=True)

    @property
    def _rigid(self) -> bool:
        return self.connector_type == "rigid"

    def _complete(self) -> None:
        super()._complete()
        if self._rigid:
            self.second_limit = {}

    def requirements(self) -> Iterator[Check]:
        yield from super().requirements()
        message = "Rigid supports take no number of connectors." if self._rigid else "Give the number of connectors."
        yield Check("connectors", self.given("connectors") != self._rigid, message)
        yield Check(
            "mass_factor",
            (self.mass_factor > self.load_factor**2) & (self.mass_factor <= self.load_factor),
            "No deflected shape has these factors: mass_factor must lie between load_factor squared and load_factor.",
        )

    @property
    def mechanics(self) -> Mechanics:
        return _mechanics(self.connector_type)

    @property
    def period(self) -> Values:
        return 2 * np.pi * np.sqrt(self.mass_factor * self.panel_mass / (self.load_factor * self.panel_stiffness))

    @property
    def yield_displacement(self) -> Values | None:
        return self.panel_resistance / self.panel_stiffness if self.given("panel_resistance") else None

    @property
    def rotation_arm(self) -> Values | None:
        return self.span / 2 if self.given("span") else None

    @property
    def largest_real_deflection(self) -> Any:
        return np.sqrt(self.area)

    @property
    def failure_displacements(self) -> tuple[Any, Any]:
        return np.inf, self.available_stroke

    def levels(self) -> Levels:
        levels = {}
        for level, ductility, share in (("moderate", 3.0, 0.5), ("heavy", 10.0, 1.0)):
            panel = {"ductility": ductility} if self.given("panel_resistance") else {}
            if limits := panel | ({} if self._rigid else {"stroke": share * self.available_stroke}):
                levels[level] = limits
        return levels

    def constants(self) -> Any:
        coupling, count = self.load_factor / self.mass_factor, self.either("connectors", 1.0)
        share = self.load_factor * coupling
        return Constants(
            *self._connection,
            connectors=count,
            area=self.area,
            stiffness=self.panel_stiffness,
            strength=self.either("panel_resistance", np.array([np.inf])),
            inverse_mass=coupling / self.panel_mass,
            inertia_share=share,
            coupling=coupling,
            inverse_sliding_mass=1 / ((1 - share) * self.panel_mass + count * self.connector_mass / 3),
        )

    def load_checks(self, load: Load) -> Iterator[Check]:
        if self._folds:
            # The speed of the free panel at the end of the pulse, less what the connectors take from it meanwhile.
            crushing = self.connectors * self._mean_force(self.available_stroke / 2) / self.area
            excess = np.maximum(1 - crushing / load.intensity, 0.0)
            yield Check(
                "crushing speed",
                load.dose * excess**2 * self.area / self.panel_mass <= FASTEST,
                f"The connectors may crush faster than {FASTEST:g} m/s, where their mechanism can change.",
            )

    def properties(self) -> dict[str, Quantity]:
        return {"period": Quantity(self.period, "s", "natural period on rigid supports")} | super().properties()

    def outputs(self, steps: Any) -> dict[str, Quantity]:
        stroke, support = steps["u2"], steps["support_force"]
        bottomed = bool(stroke.max() >= self.available_stroke[0])
        unknown = np.nan if bottomed else 0.0  # the blow that follows is outside the model
        spike = self.connector_type == "IV" and stroke.max() > self._geometry.first_change[0]  # infinite in theory
        push = np.nan if spike else support.max()
        return {
            "resistance": Quantity(steps["resistance"], "N", "resistance of the panel"),
            "stroke": Quantity(stroke, "m", "crush of the connectors"),
            "stroke_velocity": Quantity(steps["v2"], "m/s", "crushing speed"),
            "support_force": Quantity(support, "N", "force passed to the building"),
            "peak_stroke": Quantity(min(stroke.max(), self.available_stroke[0]), "m", "peak stroke"),
            "bottomed_out": Quantity(bottomed, "", "the connectors bottom out"),
            "peak_support_force": Quantity(push + unknown, "N", "greatest push on the building"),
            "peak_support_tension": Quantity(max(-support.min(), 0.0) + unknown, "N", "greatest pull on the building"),
        }
