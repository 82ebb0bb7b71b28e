"""The axially restrained flat steel-concrete-steel panel of Wang et al. (2023), Chapter 9.

The core resists as a compressed strut, and the plates as membranes. The force laws are in `law`.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...base.member import Member
from ...components.materials import Concrete
from ...definition.damage import Levels
from ...definition.member_definition import failure_limit
from ...dynamics.dynamics import ResistanceCurve
from ...dynamics.time_stepping import TimeStepping
from ...loads.load import Load
from ...parameters import Check, Choice, Parameter, Quantity, Values
from ...solver.mechanics import Mechanics
from ...solver.system import System
from . import law
from .law import Constants, State

_SDOF = Mechanics(law.sdof_law, Constants, State, unloads=False)
# With two shapes the mid-span can pause and dip while the panel still advances, so a later maximum can be the peak.
_LAGRANGE = Mechanics(law.lagrange_law, Constants, State, degrees_of_freedom=2, unloads=False, turns=3)
_MODES = {"lem1": law.modal_constants(1, 2), "lem2": law.modal_constants(2, 3)}  # Eq. 9.53

_SETTLED = 1e-4  # of the peak
_MAX_PASSES = 200
_CHECKED_DEFLECTION = 0.035, 0.075  # of the span. Table 9.3 has 0.040 to 0.061 by finite elements, and 0.070 by SDOF
_DEFLECTION_ADVICE = (
    "lies outside 3.5 to 7.5 % of the span, about the range in which the model was checked. Below it the core "
    "dominates and the theories disagree: compare them. Above it, check the plates for rupture."
)


class _SettlingAxis(TimeStepping["FlatSCSPanel"]):
    """The law depends on the peak, through Yn. A capacity knows it from the limit, and a response iterates."""

    def system(self, limit: Values | None = None) -> System:
        return self._for_peak(np.inf if limit is None else limit[:, 0])

    def _for_peak(self, peak: Any) -> System:
        return System(self.member.mechanics, self.member.constants(peak), self.member.period)

    def capacities(self, sweep: Values, load: Load, limit: Values) -> Values:
        """A greater Yn weakens the core. So where the panel can snap through, a smaller load may reach a deflection
        beyond the limit than reaches the limit itself, and that load is the capacity."""
        capacities, panel = super().capacities(sweep, load, limit), self.member
        path = np.broadcast_to(panel._core_reach, len(limit))[:, None] * np.linspace(0.1, 1.0, 10)
        resistance = System(_SDOF, panel.constants(), panel.period).static_pressure(path)[0]
        snaps = (np.diff(resistance) < 0).any(axis=1)
        for further in path.T[2:]:
            if (beyond := snaps & (further > limit[:, 0])).any():
                other = super().capacities(sweep, load, np.stack([further, limit[:, 1]], axis=1))
                capacities[beyond] = np.minimum(capacities, other)[beyond]
        return capacities

    def resistance_curves(self, load: Load) -> list[ResistanceCurve]:
        """A slow push bends the panel in the one shape of the SDOF theory."""
        one_shape = self.member.replace(theory="sdof")
        return TimeStepping(one_shape).resistance_curves(load)

    def _settle(self, load: Load, intensity: Values, stop: Values, size: int) -> tuple[Values, Values]:
        """Yn and the extremes that it gives. Yn starts from Ym, and each sample keeps its own once it has settled."""
        assumed, profile = np.broadcast_to(self.member._core_reach, size), load.profile()
        extremes, moving = np.full((3, size), np.nan), np.ones(size, dtype=bool)
        for _ in range(_MAX_PASSES):
            skipped = np.where(moving[:, None], stop, 0.0)  # a run that stops at zero takes no step
            found = self._for_peak(assumed).peaks(profile, intensity, load.sweep, skipped, size)
            extremes[:, moving] = found[:, moving]
            moving &= found[0] < assumed * (1 - _SETTLED)
            if not moving.any():
                break
            assumed = np.where(moving, found[0], assumed)
        extremes[:, moving] = np.nan
        return assumed, extremes

    def extremes(self, load: Load, intensity: Values, stop: Values, size: int) -> Values:
        return self._settle(load, intensity, stop, size)[1]

    def steps(self, load: Load, intensity: float) -> dict[str, Values]:
        stop = failure_limit(self.member)
        system = self._for_peak(self._settle(load, np.array([intensity]), stop, 1)[0])
        steps = system.history(load.history()[0], intensity, load.sweep[0], stop)
        end = steps["u1"].argmax() + 2  # the law does not describe what follows the peak
        return {name: values[:end] for name, values in steps.items()}


class FlatSCSPanel(Member):
    """A flat steel-concrete-steel sandwich panel without connectors, spanning one way between axial restraints.

    The displacement is that of the core and the back plate at mid-span.
    """

    name = "flat_scs_panel"
    source = "Wang et al. (2023), Chapter 9"
    assumptions = (
        "One-way span, full axial restraint at both ends, no shear connectors and uniform pressure.",
        "Rupture of the plates and failure of their anchorage are not checked.",
        "No damping. The motion is followed to its peak: there is no law for unloading.",
        "Once the front plate separates it carries the rest of a falling load alone. Its own motion is not followed.",
        "The model was checked for triangular pulses with no rise time. A rising load closes any separation.",
        "Concrete strains and modulus are inferred from the mean strength by Eurocode 2.",
        "The default damage levels (support rotations of 5 and 6.5 degrees) are illustrative. Set your own.",
    )
    agreement = (
        "Not compared with a physical test. Against the authors' 12 finite-element peaks, sdof gives 1.02 to 1.25 "
        "times the deflection, lem1 1.04 to 1.18 and lem2 1.00 to 1.13 (Wang et al. 2023, Table 9.3)."
    )
    solved_by = _SettlingAxis

    span = Parameter("m", "Clear span between the restraints")
    front_plate_thickness = Parameter("m", "Thickness of the plate on the loaded face")
    back_plate_thickness = Parameter("m", "Thickness of the plate on the far face")
    core_thickness = Parameter("m", "Thickness of the concrete core")
    concrete_strength = Parameter("Pa", "Cylinder strength of the concrete (fcm)", at_least=1e6, at_most=140e6)
    steel_yield_strength = Parameter("Pa", "Static yield strength of the plates")
    steel_modulus = Parameter("Pa", "Young's modulus of the plates", default=200e9)
    theory = Choice(
        ("sdof", "lem1", "lem2"), "One parabolic shape, or Lagrange's equations with two shapes", default="sdof"
    )
    steel_hardening = Parameter("", "Tangent over elastic modulus of the plates", default=0.005, at_least=0, below=1)
    steel_rate_constant = Parameter("1/s", "Cowper-Symonds strain rate that doubles the yield strength", default=40.4)
    steel_rate_exponent = Parameter("", "Cowper-Symonds exponent", default=5.0, at_least=1.0)
    concrete_density = Parameter("kg/m**3", "Density of the concrete", default=2310.0)
    steel_density = Parameter("kg/m**3", "Density of the plates", default=7850.0)
    strut_angle = Parameter("rad", "Slope of the core's strut at the ends", default=np.radians(26.6), below=np.pi / 2)

    @property
    def mechanics(self) -> Mechanics:
        return _SDOF if self.theory == "sdof" else _LAGRANGE

    @cached_property
    def _core_reach(self) -> Values:
        """Ym = 1.2 t_c/xi, the deflection beyond which the core resists no more."""
        return 1.2 * self.core_thickness * (1 - 2 * self.core_thickness / (self.span * np.tan(self.strut_angle)))

    @cached_property
    def _strut_length(self) -> Values:
        """Le."""
        return self.span + 2 * self.core_thickness * np.tan(self.strut_angle / 2)  # = 1/sin - 1/tan

    def requirements(self) -> Iterator[Check]:
        yield Check(
            "core_thickness",
            self._core_reach > 0,
            "The core is so thick that the sloping ends of its strut overlap. Keep it below span tan(strut_angle) / 2, "
            "a quarter of the span by default, and check the units.",
        )

    @cached_property
    def _constants(self) -> Constants:
        """With B = 1. `constants` puts in the B of a given peak."""
        concrete = Concrete.of(self.concrete_strength)
        return Constants(
            per_span_squared=self.span**-2,
            front=self.front_plate_thickness,
            back=self.back_plate_thickness,
            front_mass=self.steel_density * self.front_plate_thickness,
            rear_mass=self.steel_density * self.back_plate_thickness + self.concrete_density * self.core_thickness,
            steel_modulus=self.steel_modulus,
            steel_yield_strength=self.steel_yield_strength,
            hardening=self.steel_hardening,
            per_rate_constant=1 / self.steel_rate_constant,
            per_rate_exponent=1 / self.steel_rate_exponent,
            core_size=self.concrete_strength * self._strut_length / self.span,
            core_depth=self.core_thickness / 2,
            curvature=8 / self.span**2,
            per_core_reach=1 / self._core_reach,
            per_peak_strain=1 / concrete.peak_strain,
            ultimate_strain=concrete.ultimate_strain,
            k=concrete.k,
            **law.concrete_rate_constants(self.concrete_strength),
            **_MODES.get(self.theory, _MODES["lem1"]),  # the SDOF law does not read them
        )

    def constants(self, peak: Any = np.inf) -> Constants:
        """The constants of the force law.

        Parameters
        ----------
        peak
            The peak deflection in m, which fixes the neutral axis of the core for the whole motion (Eq. 9.11).

        Returns
        -------
        tuple
        """
        c = self._constants
        b = 1 - 0.2 * np.minimum(peak / self._core_reach, 1)  # B = 1 - Yn xi/(6 t_c)
        return c._replace(core_depth=c.core_depth * b, curvature=c.curvature / b**1.5)

    @cached_property
    def period(self) -> Values:
        """That of the yielded plates as membranes, with the whole mass."""
        c = self._constants
        stiffness = 8 * (c.front + c.back) * c.steel_yield_strength * c.per_span_squared
        return 2 * np.pi * np.sqrt(law.LOAD_MASS_FACTOR * (c.front_mass + c.rear_mass) / stiffness)

    @property
    def rotation_arm(self) -> Values:
        return self.span / 2

    def levels(self) -> Levels:
        return {"moderate": {"rotation": np.radians(5.0)}, "heavy": {"rotation": np.radians(6.5)}}

    def properties(self) -> dict[str, Quantity]:
        c = self._constants
        yielding = self.span * np.sqrt(c.steel_yield_strength / (law.MEMBRANE_STRAIN * c.steel_modulus))
        return {
            "period": Quantity(self.period, "s", "period of the yielded membranes"),
            "mass_per_area": Quantity(c.front_mass + c.rear_mass, "kg/m**2", "mass per unit area"),
            "strut_length": Quantity(self._strut_length, "m", "length of the core's strut (Le)"),
            "core_reach": Quantity(self._core_reach, "m", "deflection at which the core stops resisting (Ym)"),
            "plate_yield_deflection": Quantity(yielding, "m", "deflection at static yield of a parabolic plate"),
        }

    def checks(self) -> Iterator[Check]:
        slenderness = self.span / self.core_thickness
        yield Check(
            "slenderness",
            (slenderness >= 14) & (slenderness <= 28),
            "The span is outside 14 to 28 times the core thickness. The model was checked from 17 to 24 only.",
        )
        yield Check(
            "thin plates",
            np.minimum(self.front_plate_thickness, self.back_plate_thickness) >= 0.025 * self.core_thickness,
            "A plate is thinner than 2.5 % of the core, and the model was checked from 3 %. Under long pulses the lem1 "
            "peak can then fall as the pressure rises, and its capacity come out about 5 % high. Compare with sdof.",
        )
        yield Check(
            "concrete grade",
            (self.concrete_strength >= 12e6) & (self.concrete_strength <= 98e6),
            "The concrete strength lies outside 12 to 98 MPa, the reach of Eurocode 2's stress-strain curve.",
        )
        for level, limit in self.limits().items():
            message = f"The limit of level {level!r} {_DEFLECTION_ADVICE}"
            yield Check(f"deflection of {level}", self._is_checked(limit[:, 0]), message)

    def shape_checks(self, load: Load) -> Iterator[Check]:
        yield Check(
            "suction",
            ~load.profile().has_suction,
            "Suction can pull the front plate outwards, which the model does not follow: only the inward peak is "
            "checked.",
        )

    def load_checks(self, load: Load) -> Iterator[Check]:
        yield Check("peak deflection", self._is_checked(self.extremes(load)[0]), f"The peak {_DEFLECTION_ADVICE}")

    def _is_checked(self, deflection: Values) -> Any:
        low, high = _CHECKED_DEFLECTION
        return (deflection >= low * self.span) & (deflection <= high * self.span)

    def outputs(self, steps: Any) -> dict[str, Quantity]:
        return {
            "plate_stress": Quantity(steps["plate_stress"], "Pa", "membrane stress of the back plate"),
            "steel_increase": Quantity(steps["steel_increase"], "", "dynamic increase of the yield strength"),
            "core_resistance": Quantity(steps["core_resistance"], "Pa", "resistance of the core"),
            "separated": Quantity(steps["separated"], "", "1 while the front plate is off the core"),
        }
