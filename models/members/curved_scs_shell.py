"""The curved steel-concrete-steel shell of Wang & Zhai (2019), whose equation numbers stand beside the formulae.

A clamped circular arch under uniform radial pressure, in hoop compression. Everything is per unit width of half the
arch, and `a` is half the subtended angle.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base.member import Member
from ..components.materials import Concrete, concrete_stress, steel_stress
from ..definition.damage import Levels
from ..definition.member_definition import size_under
from ..dynamics.solution import Solution
from ..dynamics.time_stepping import TimeStepping
from ..errors import InputError
from ..labels import labels
from ..loads.load import Load
from ..loads.pulses import Triangular
from ..parameters import Check, Parameter, Quantity, Values
from ..solver.compiler import compiled
from ..solver.mechanics import Mechanics

if TYPE_CHECKING:
    import xarray as xr

PublishedFit = Literal["sdof", "fe"]

LOAD_FACTOR, MASS_FACTOR = 1 / 2, 3 / 8  # of Eq. 39

# Pbar = p + exp(c0 + c1 y + c2 y^2) with y = ln(Ibar - i), as (p, i, c0, c1, c2).
_FITS = {
    "sdof": (1.0, 1.0, -1.288, -0.864, -0.039),  # Eq. 45
    "fe": (1.24, 1.38, 0.1, -0.9, -0.04),  # Wang et al. (2023), Eq. 10.48
}


class Constants(NamedTuple):
    core_linear: Any  # each layer's strain is linear w - quadratic w^2 (Eq. 13)
    inner_linear: Any
    outer_linear: Any
    core_quadratic: Any
    inner_quadratic: Any
    outer_quadratic: Any
    core_size: Any  # twice each layer's thickness times radius, over the loaded radius; the core's times its strength
    inner_size: Any
    outer_size: Any
    per_peak_strain: Any
    k: Any
    steel_modulus: Any
    steel_yield_strength: Any
    hardening: Any
    inverse_mass: Any  # LOAD_FACTOR r_p / (MASS_FACTOR m)


class State(NamedTuple):
    resistance: float  # Q / (LOAD_FACTOR a r_p), a static pressure


@compiled
def _strain(w: float, linear: float, quadratic: float) -> tuple[float, float]:
    """The hoop strain of a layer (Eq. 13) and its derivative (Eq. 31)."""
    secant = linear - quadratic * w
    return secant * w, secant - quadratic * w


@compiled
def law(c: Constants, w: float, v: float, state: State, pressure: float) -> tuple[float, State]:
    """(3/8) a m w'' + Q = (1/2) a r_p P (Eq. 39).

    Eqs. 28 and 35 print the layers' volumes without the angle a. With it restored, a cancels here, and a small static
    pressure equals hoop force over radius as it must.
    """
    strain, slope = _strain(w, c.core_linear, c.core_quadratic)
    resistance = c.core_size * slope * concrete_stress(strain * c.per_peak_strain, c.k)  # Eq. 30
    strain, slope = _strain(w, c.inner_linear, c.inner_quadratic)
    resistance += c.inner_size * slope * steel_stress(strain, c.steel_modulus, c.steel_yield_strength, c.hardening)
    strain, slope = _strain(w, c.outer_linear, c.outer_quadratic)
    resistance += c.outer_size * slope * steel_stress(strain, c.steel_modulus, c.steel_yield_strength, c.hardening)
    return c.inverse_mass * (pressure - resistance), State(resistance)


class CurvedSCSShell(Member):
    """A clamped, curved steel-concrete-steel sandwich shell under uniform blast pressure on its convex face.

    Level I is the concrete's strain at peak stress, and level II its ultimate strain.
    """

    name = "curved_scs_shell"
    source = "Wang & Zhai (2019)"
    assumptions = (
        "Hoop compression only, with full composite action, clamped ends and uniform pressure.",
        "No damping, rate effect or confinement. The motion is followed to its peak: there is no law for unloading.",
        "The levels refer to the mean hoop strain. Bending adds to it at the supports.",
        "Plate buckling and close-in charges are not covered.",
        "Concrete strains and modulus are inferred from the mean strength by Eurocode 2.",
    )
    agreement = (
        "No curved shell was tested under blast. The authors' finite-element fit lies 1.24 to 1.59 times above this "
        "model (Wang et al. 2023, Eq. 10.48)."
    )
    mechanics = Mechanics(law, Constants, State, unloads=False)
    level_meanings: ClassVar = {
        "I": "The concrete reaches its peak stress",
        "II": "The concrete reaches its ultimate strain, and the shell fails",
    }

    span = Parameter("m", "Chord of the core's mid-surface")
    rise = Parameter("m", "Rise of the core's mid-surface")
    core_thickness = Parameter("m", "Thickness of the concrete core")
    inner_plate_thickness = Parameter("m", "Thickness of the plate on the concave face")
    outer_plate_thickness = Parameter("m", "Thickness of the plate on the loaded, convex face")
    concrete_strength = Parameter("Pa", "Cylinder strength of the concrete (fcm)", at_least=1e6, at_most=140e6)
    steel_yield_strength = Parameter("Pa", "Yield strength of the plates")
    steel_modulus = Parameter("Pa", "Young's modulus of the plates", default=200e9)
    steel_hardening = Parameter("", "Tangent over elastic modulus of the plates", default=0.005, at_least=0, below=1)
    concrete_density = Parameter("kg/m**3", "Density of the concrete", default=2310.0)
    steel_density = Parameter("kg/m**3", "Density of the plates", default=7850.0)

    @cached_property
    def _radius(self) -> Values:
        return (self.span**2 / 4 + self.rise**2) / (2 * self.rise)

    @cached_property
    def _angle(self) -> Values:
        return 2 * np.arctan(2 * self.rise / self.span)

    @cached_property
    def _concrete(self) -> Concrete:
        return Concrete.of(self.concrete_strength)

    def _displacement_at(self, strain: Values) -> Values:
        """Eq. 23."""
        ratio = (self._angle / np.pi) ** 2
        return 4 * self._radius * ratio * (1 - np.sqrt(1 - strain / ratio))

    def requirements(self) -> Iterator[Check]:
        yield Check(
            "rise",
            self._angle > np.pi * np.sqrt(self._concrete.ultimate_strain),  # Eq. 18
            "The shell is so flat that it snaps through before the concrete crushes (Wang & Zhai 2019, Eq. 18). "
            "Make the rise more than 4.7 % of the span.",
        )
        yield Check(
            "core_thickness",
            self.core_thickness / 2 + self.inner_plate_thickness < self._radius,
            "The shell is thicker than its radius allows. Check the units of the thicknesses, the span and the rise.",
        )

    @cached_property
    def _constants(self) -> Constants:
        radius, core = self._radius, self.core_thickness
        inner_radius = radius - (core + self.inner_plate_thickness) / 2
        outer_radius = radius + (core + self.outer_plate_thickness) / 2
        loaded_radius = radius + core / 2 + self.outer_plate_thickness
        inner, outer = self.inner_plate_thickness * inner_radius, self.outer_plate_thickness * outer_radius
        mass = self.concrete_density * core * radius + self.steel_density * (inner + outer)  # Eq. 27
        sag = np.pi / (4 * self._angle)
        return Constants(
            core_linear=0.5 / radius,
            inner_linear=0.5 / inner_radius,
            outer_linear=0.5 / outer_radius,
            core_quadratic=(sag / radius) ** 2,
            inner_quadratic=(sag / inner_radius) ** 2,
            outer_quadratic=(sag / outer_radius) ** 2,
            core_size=2 * core * radius * self.concrete_strength / loaded_radius,
            inner_size=2 * inner / loaded_radius,
            outer_size=2 * outer / loaded_radius,
            per_peak_strain=1 / self._concrete.peak_strain,
            k=self._concrete.k,
            steel_modulus=self.steel_modulus,
            steel_yield_strength=self.steel_yield_strength,
            hardening=self.steel_hardening,
            inverse_mass=LOAD_FACTOR * loaded_radius / (MASS_FACTOR * mass),
        )

    def constants(self) -> Constants:
        return self._constants

    @cached_property
    def period(self) -> Values:
        c = self._constants
        steel = c.steel_modulus * (c.inner_size * c.inner_linear**2 + c.outer_size * c.outer_linear**2)
        stiffness = c.core_size * c.k * c.per_peak_strain * c.core_linear**2 + steel
        return 2 * np.pi / np.sqrt(c.inverse_mass * stiffness)

    @property
    def rotation_arm(self) -> Values:
        return self.span / 2

    @property
    def failure_displacements(self) -> tuple[Any, Any]:
        """Eq. 30 ends at the ultimate strain."""
        return self._displacement_at(self._concrete.ultimate_strain), np.inf

    def levels(self) -> Levels:
        return {
            "I": {"displacement": self._displacement_at(self._concrete.peak_strain)},
            "II": {"displacement": self.failure_displacements[0]},
        }

    def properties(self) -> dict[str, Quantity]:
        a, slenderness = self._angle, self.core_thickness / self._radius
        inertia = slenderness**2 / 12
        c1 = inertia * a / (np.sin(a) - (1 + inertia) / 2 * a * (a / np.sin(a) + np.cos(a)))  # Eq. 5
        degrees = np.degrees(a)
        fitted = (8.925 * degrees**2 - 324.9 * degrees + 7308) * 1e-5  # Eq. 24
        # Eq. 24 is too lenient below 31 degrees. This is Eq. 22 solved exactly, once Eq. 19 has r r'' for r r'.
        exact = (a / np.pi) ** 2 * (1 + np.sqrt(1 - (np.pi / a) ** 2 * self._concrete.ultimate_strain))
        return super().properties() | {
            "radius": Quantity(self._radius, "m", "radius of the core"),
            "half_angle": Quantity(a, "rad", "half the subtended angle"),
            "strain_error": Quantity(np.abs(c1 * (np.cos(a) - 1) / (1 + c1)), "", "variation of hoop strain (Eq. 17)"),
            "thickness_ratio": Quantity(slenderness, "", "core thickness over radius"),
            "thickness_limit_fitted": Quantity(fitted, "", "its limit for no tension, by Eq. 24"),
            "thickness_limit_exact": Quantity(exact, "", "its limit for no tension, in closed form"),
        }

    def checks(self) -> Iterator[Check]:
        value = {name: quantity.values for name, quantity in self.properties().items()}
        yield Check(
            "strain error",
            value["strain_error"] <= 0.05,
            "The hoop strain varies by more than 5 % along the arch (Eq. 17), but the model takes it as uniform. "
            "Increase the rise or thin the core.",
        )
        yield Check(
            "no tension",
            value["thickness_ratio"] <= np.minimum(value["thickness_limit_fitted"], value["thickness_limit_exact"]),
            "The core is too thick for its curvature: bending puts it in tension at the supports (Eq. 24 and its "
            "closed form). Increase the rise or thin the core.",
        )
        # Elastic buckling precedes crushing below these ratios for the published section. Inelastic buckling comes
        # sooner, so warn at twice that.
        buckling = np.interp(np.degrees(self._angle), [30, 53, 90], [0.011, 0.019, 0.033])
        yield Check(
            "arch buckling",
            value["thickness_ratio"] >= 2 * buckling,
            "The shell is slender enough to buckle as an arch before it crushes, which the model does not check. "
            "Thicken the core, or check buckling separately.",
        )
        yield Check(
            "semicircle",
            self.rise <= self.span / 2,
            "The rise exceeds half the span. The deflected shape was derived up to a semicircle only.",
        )
        yield Check(
            "concrete grade",
            (self.concrete_strength >= 12e6) & (self.concrete_strength <= 98e6),
            "The concrete strength lies outside 12 to 98 MPa, the reach of Eurocode 2's stress-strain curve.",
        )

    def shape_checks(self, load: Load) -> Iterator[Check]:
        yield Check(
            "suction",
            ~load.profile().has_suction,
            "Suction can pull the shell outwards, which the model does not follow: only the inward peak is checked.",
        )

    def outputs(self, steps: Any) -> dict[str, Quantity]:
        strain = _strain(steps["u1"], self._constants.core_linear, self._constants.core_quadratic)[0]
        return {
            "resistance": Quantity(steps["resistance"], "Pa", "resistance, as a static pressure"),
            "core_strain": Quantity(strain, "", "hoop strain of the core"),
        }

    def energy_asymptotes(self) -> xr.Dataset:
        """The paper's `pressure` P0 (Eq. 41) and `impulse` I0 (Eq. 44) by energy balance.

        Where the resistance softens before the limit, the curve's true pressure asymptote lies slightly above P0.

        Returns
        -------
        xarray.Dataset
            In Pa and Pa s, each (sample, level).
        """
        import xarray as xr

        limits = self.limits()
        ends = np.stack([TimeStepping(self).energy_balance(limit, 512) for limit in limits.values()], axis=-1)
        pressure, impulse = map(Solution(self).to_true, ends)
        dims = ("sample", "level")
        return xr.Dataset(
            {
                "pressure": (dims, pressure, labels("Pa", "pressure asymptote by energy balance")),
                "impulse": (dims, impulse, labels("Pa*s", "impulse asymptote by energy balance")),
            },
            coords={"level": list(limits), "valid": ("sample", self.valid())},
        )

    @staticmethod
    def dimensionless_pressure(impulse_ratio: ArrayLike, fit: PublishedFit = "sdof") -> Values:
        """P / P0 on a published curve.

        Parameters
        ----------
        impulse_ratio
            I / I0.
        fit
            ``"sdof"`` is Eq. 45, a fit to this model. ``"fe"`` is the fit to finite-element runs of Wang et al. (2023).

        Returns
        -------
        ndarray
            Infinite at and below that curve's impulse asymptote.
        """
        if fit not in _FITS:
            raise InputError(f'fit must be "sdof" or "fe", not {fit!r}.', key="fit")
        pressure, impulse, c0, c1, c2 = _FITS[fit]
        excess = np.asarray(impulse_ratio, dtype=float) - impulse
        y = np.log(np.maximum(excess, np.exp(-c1 / (2 * c2))))  # below this the fitted parabola turns back
        return np.where(excess <= 0, np.inf, pressure + np.exp(c0 + c1 * y + c2 * y**2))

    def design_check(self, load: Triangular, fit: PublishedFit = "sdof") -> xr.Dataset:
        """The paper's design procedure.

        Parameters
        ----------
        load
            A triangular pulse with no rise time.
        fit
            As for `dimensionless_pressure`.

        Returns
        -------
        xarray.Dataset
            As (sample, level). `accepted` is true where the geometry passes its checks and the load lies below the
            fitted curve.
        """
        size = size_under(self, load, magnitude=True)
        if not isinstance(load, Triangular) or load.rise_time.any():
            raise InputError("The published fits hold for a triangular pulse with no rise time.", key="shape")
        ends = self.energy_asymptotes().isel(sample=np.arange(size) % self.size)
        pressure = ends["pressure"] ** -1 * load.peak_pressure[:, None]
        impulse = ends["impulse"] ** -1 * load.impulse[:, None]
        allowed = impulse.copy(data=self.dimensionless_pressure(impulse, fit))
        variables = {
            "pressure_ratio": (pressure, "peak pressure over P0"),
            "impulse_ratio": (impulse, "impulse over I0"),
            "allowed_pressure_ratio": (allowed, "pressure over P0 on the fitted curve"),
            "accepted": ((pressure < allowed) & ends["valid"], "the design is accepted"),
        }
        labelled = {name: v.drop_attrs().assign_attrs(labels("", text)) for name, (v, text) in variables.items()}
        return ends.drop_vars(["pressure", "impulse"]).assign(labelled)
