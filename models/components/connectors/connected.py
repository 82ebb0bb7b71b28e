"""A connector as users declare it. The members that contain one inherit its parameters and checks."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...base.member import Member
from ...errors import InputError
from ...numerics import bisect
from ...parameters import Check, Choice, Parameter, Quantity, Values
from ...solver.interpolation import LookupTable
from ..measured_curve import FORCE_CURVE, MeasuredPoints
from . import kinematics
from .force import FOAMS, Connection, forces

FASTEST = 20.0
"""In m/s. Above it similar absorbers change their mechanism (Wang et al. 2023, Sec. 1.2.3)."""

ASSUMPTIONS = (
    "Connectors are rigid-plastic and loaded along their axis: no elasticity, sway, fracture or bolt failure.",
    "The book gives no hinge length or hardening modulus. The defaults, twice the plate thickness and the rise to the "
    "ultimate strength over a strain of 0.2, are inferred. Halving the hinge length adds up to 36 % to the energy.",
    "The default hardening of aluminium foam is fitted to one connector test, and is not a material property.",
    "A connector bottoms out when its plates meet, its foam reaches the densification strain or its table ends.",
    "A measured curve is used as it is, at any speed, and all of its crush is permanent.",
)
CAUTION = (
    "Connectors of types I to IV rest on inferred inputs, and overestimated the energy absorbed in tests by up to "
    "31 %, which underestimates the stroke. Tests support about three quarters of the stroke. Beyond that the force "
    "is extrapolated: confirm a design by test."
)

_ONSET = 0.005  # of the height: the crush over which time stepping eases in a new fold of type IV
_ULTIMATE_STRAIN = 0.2
_STEEL_DENSITY = 7850.0

# What each type and each foam takes, with its default if it has one.
_REQUIRED, _DERIVED = None, np.nan
_PLATES: dict[str, Any] = {
    **dict.fromkeys(("connector_height", "connector_width", "plate_spacing", "plate_thickness"), _REQUIRED),
    **dict.fromkeys(("steel_ultimate_strength", "hardening_modulus", "hinge_length", "connector_mass"), _DERIVED),
    "steel_yield_strength": _REQUIRED,
    "rate_coefficient": 802.0,
    "rate_exponent": 3.585,
}
_TYPES: dict[str, dict[str, Any]] = {
    "I": _PLATES | {"plate_radius": _REQUIRED},
    "II": _PLATES | {"pleat_angle": _REQUIRED},
    "III": _PLATES | {"pleat_angle": _REQUIRED},
    "IV": _PLATES | {"pleat_depth": _REQUIRED, "pleat_ratio": _REQUIRED},
    "measured": {"force_curve": _REQUIRED, "force_scale": 1.0, "connector_mass": 0.0},
    "rigid": {},
}
_FOAMS: dict[str, dict[str, Any]] = {
    "none": {},
    "aluminium": {
        "foam_plateau_stress": 0.81e6,
        "foam_hardening_stress": 1.83e6,
        "foam_densification_stress": 3.07e6,
        "foam_exponent": 3.0,
        "foam_densification_strain": 0.913,
        "foam_density": 235.0,
    },
    "polyurethane": {
        "foam_plateau_stress": 0.7934e6,
        "foam_hardening_stress": 0.7469e6,
        "foam_modulus": 43.29e6,
        "foam_softening_exponent": 5.122,
        "foam_exponent": 1.209,
        "foam_densification_strain": 0.9,
        "foam_density": 110.0,
    },
}


def _optional(unit: str, meaning: str, **bounds: Any) -> Parameter:
    return Parameter(unit, meaning, optional=True, **bounds)


class Connected(Member):
    """A member with energy-absorbing connectors (Wang et al. 2023, Chapters 1 and 2)."""

    connector_type = Choice(
        ("I", "II", "III", "IV", "measured"), "Curved plates, one pleat, several, an asymmetric one, or a table"
    )
    foam = Choice(FOAMS, "The filling between the plates", default="none")
    connector_height = _optional("m", "Types I-IV: clear height, in the direction of crushing")
    connector_width = _optional("m", "Types I-IV: width of the plates, along their folds")
    plate_spacing = _optional("m", "Types I-IV: distance between the roots of the two plates")
    plate_thickness = _optional("m", "Types I-IV: thickness of the folding plates")
    plate_radius = _optional("m", "Type I: radius of the plates")
    pleat_angle = _optional("rad", "Types II and III: angle between the outer arms and the end plates", below=np.pi / 2)
    pleat_depth = _optional("m", "Type IV: how far the pleat reaches in from the roots")
    pleat_ratio = _optional("", "Type IV: rise of the long arm over that of the short one", at_least=1)
    steel_yield_strength = _optional("Pa", "Types I-IV: static yield strength of the plates")
    steel_ultimate_strength = _optional("Pa", "Types I-IV: tensile strength, taken at a strain of 0.2 (assumed)")
    hardening_modulus = _optional("Pa", "Types I-IV: tangent modulus, instead of the tensile strength", at_least=0)
    hinge_length = _optional("m", "Length of a plastic hinge. Default twice the plate thickness (inferred)")
    rate_coefficient = _optional("1/s", "Cowper-Symonds C. Default 802; infinite for no rate effect", infinite=True)
    rate_exponent = _optional("", "Cowper-Symonds P. Default 3.585", at_least=1)
    foam_setback = _optional("m", "Types I and II: how far the foam stops short of the roots. Default 0", at_least=0)
    foam_plateau_stress = _optional(
        "Pa", "Plateau stress. Default 0.81 MPa for aluminium, 0.7934 MPa (A) for polyurethane"
    )
    foam_hardening_stress = _optional(
        "Pa", "Hardening. Default 1.83 MPa (gamma, inferred) for aluminium, 0.7469 MPa (B) for polyurethane", at_least=0
    )
    foam_densification_stress = _optional(
        "Pa", "Aluminium: stress of densification, alpha2. Default 3.07 MPa (inferred)", at_least=0
    )
    foam_exponent = _optional("", "Of stiffening. Default 3 (beta, assumed) for aluminium, 1.209 (n) otherwise")
    foam_densification_strain = _optional(
        "", "Strain at bottoming out. Default 0.913 for aluminium, 0.9 for polyurethane (both assumed)", at_most=0.99
    )
    foam_modulus = _optional("Pa", "Polyurethane: elastic modulus, E. Default 43.29 MPa")
    foam_softening_exponent = _optional("", "Polyurethane: exponent of softening, m. Default 5.122")
    foam_density = _optional("kg/m**3", "Density of the foam. Default 235 for aluminium, 110 for polyurethane")
    force_curve = MeasuredPoints(FORCE_CURVE, "Measured: the curve of one connector, to bottoming out", optional=True)
    force_scale = _optional("", "Measured: a factor on the forces of the curve, for their scatter. Default 1")
    connector_mass = _optional("kg", "Of one connector. Default its folding arms and foam; 0 if measured", at_least=0)

    @property
    def _folds(self) -> bool:
        return self.connector_type not in ("measured", "rigid")

    def _complete(self) -> None:
        kind = f'connector_type = "{self.connector_type}"'
        if self.foam != "none" and not self._folds:
            raise InputError(f"{kind} takes no foam. Leave it out.", key="foam")
        takes = _TYPES[self.connector_type] | _FOAMS[self.foam]
        if self.foam != "none" and self.connector_type in ("I", "II"):
            takes["foam_setback"] = 0.0
        for name, declared in Connected.declarations.items():
            if isinstance(declared, Choice) or name in Member.declarations:
                continue
            if self.given(name):
                if name not in takes:
                    kind += f' with foam = "{self.foam}"' if name.startswith("foam") else ""
                    raise InputError(f"{kind} does not use {name}. Leave it out.", key=name)
            elif takes.get(name, 0.0) is _REQUIRED:
                raise InputError(f"{kind} needs {name} ({declared.meaning.split(': ')[-1]}).", key=name)
            elif isinstance(declared, Parameter):
                self._values[name] = np.array([takes.get(name, 0.0)])
        if not self._folds:
            self.caution = ""  # it concerns the analytical types alone
            return
        if self.given("hardening_modulus") == self.given("steel_ultimate_strength"):
            message = f"{kind} needs either steel_ultimate_strength or hardening_modulus, and not both."
            raise InputError(message, key="steel_ultimate_strength")
        hardening = (self.steel_ultimate_strength - self.steel_yield_strength) / _ULTIMATE_STRAIN
        g = self._geometry
        section = _STEEL_DENSITY * g.plate_length * self.plate_thickness + self.foam_density * g.volume * g.filled
        self._values["hardening_modulus"] = self.either("hardening_modulus", hardening)
        self._values["hinge_length"] = self.either("hinge_length", 2 * self.plate_thickness)
        self._values["connector_mass"] = self.either("connector_mass", section * self.connector_width)

    @cached_property
    def _geometry(self) -> kinematics.Geometry:
        box = self.connector_height, self.plate_spacing, self.plate_thickness
        match self.connector_type:
            case "I":
                return kinematics.curved_geometry(*box, self.plate_radius, self.foam_setback)
            case "II":
                return kinematics.pleated_geometry(*box, self.pleat_angle, self.foam_setback)
            case "III":
                return kinematics.multiple_geometry(*box, self.pleat_angle)
            case "IV":
                return kinematics.asymmetric_geometry(*box, self.pleat_depth, self.pleat_ratio)
        return kinematics.Geometry(closure=self.force_curve[-1, :1] if self.given("force_curve") else np.inf)

    def requirements(self) -> Iterator[Check]:
        kind, g = self.connector_type, self._geometry
        if kind == "measured":
            crush, force = self.force_curve.T
            yield Check("force_curve", crush[0] == 0, "force_curve must start at zero displacement.")
            pushes = force.min() >= 0 and (force[1:] + force[:-1])[np.diff(crush) > 0][0] > 0
            message = "force_curve must rise from its start and never be negative: trim slack and noise from it."
            yield Check("force_curve", pushes, message)
        if not self._folds:
            return
        message = "The plates are so thick that they leave no stroke. Check the units of the thickness and the height."
        yield Check("plate_thickness", g.closure > 0, message)
        message = "steel_ultimate_strength must be at least steel_yield_strength."
        yield Check("steel_ultimate_strength", self.hardening_modulus >= 0, message)
        reach, depth = g.arm, g.arm * np.cos(g.angle)
        if kind == "I":
            yield Check("plate_radius", g.radius > g.rise, "plate_radius must exceed half of connector_height.")
            reach, depth = g.radius * g.angle, g.radius * (1 - np.cos(g.angle))
            message = "The plates are too flat for their thickness: they meet before they roll out. Reduce the radius."
            yield Check("plate_radius", g.first_change < g.closure, message)
        elif kind == "IV":
            reach = (g.arm + g.second_arm) / 2
        message = f"The two plates collide as they fold. Make plate_spacing more than {2 * np.max(reach):.4g} m."
        yield Check("plate_spacing", g.half_spacing > reach, message)
        message = f"foam_setback must be less than the depth of the fold, {np.min(depth):.4g} m."
        yield Check("foam_setback", self.foam_setback < depth, message)

    def checks(self) -> Iterator[Check]:
        kind = self.connector_type
        if not self._folds:
            return
        tested = "aluminium" if kind in ("I", "II") else "polyurethane"
        yield Check("foam", self.foam in ("none", tested), f"Type {kind} was tested only empty and with {tested} foam.")
        slenderness = self.plate_thickness / self.connector_height
        message = "The plate thickness is far from those tested, which were 1.8 to 5.9 % of the connector's height."
        yield Check("plate thickness", (slenderness >= 0.015) & (slenderness <= 0.07), message)
        if kind in ("II", "III"):
            message = "The pleat angle lies outside the 30 to 60 degrees that were tested."
            yield Check("pleat angle", np.abs(np.degrees(self.pleat_angle) - 45) <= 15 + 1e-6, message)
        if kind == "III":
            message = "An empty type III connector at 60 degrees swayed sideways in its test. Fill it, or keep to 45."
            yield Check("sway", (self.foam != "none") | (np.degrees(self.pleat_angle) < 55), message)
        if kind == "IV":
            yield Check("pleat ratio", self.pleat_ratio <= 5, "The pleat ratio exceeds 5, the largest tested.")

    @cached_property
    def _connection(self) -> Any:
        """The constants of one connector's force."""
        geometry = self._geometry._asdict()
        if not self._folds:
            table = LookupTable(*self.force_curve.T) if self.given("force_curve") else 0.0
            return Connection(**geometry, table=table, scale=self.force_scale)
        b, t = self.connector_width, self.plate_thickness
        return Connection(
            **geometry,
            width=b,
            thickness=t,
            hinge_length=self.hinge_length,
            onset=_ONSET * self.connector_height,
            plastic_moment=self.steel_yield_strength * b * t**2 / 4,
            hardening=self.hardening_modulus * b * t**3 / (12 * self.hinge_length),
            time_scale=t / (2 * self.rate_coefficient * self.hinge_length),
            per_p=1 / self.rate_exponent,
            foam=float(FOAMS.index(self.foam)),
            plateau=self.foam_plateau_stress,
            foam_hardening=self.foam_hardening_stress,
            densification=self.foam_densification_stress,
            exponent=self.foam_exponent,
            limit_strain=self.foam_densification_strain,
            foam_modulus=self.foam_modulus,
            softening=self.foam_softening_exponent,
        )

    @cached_property
    def available_stroke(self) -> Values:
        """The crush in m at which a connector bottoms out."""
        closure = np.full(self.size, self._geometry.closure)

        def is_dense(crush: Values) -> Any:
            strain = forces(self.connector_type, self._connection, crush[:, None])[2, :, 0]
            return ~(strain < self.foam_densification_strain)

        return closure if self.foam == "none" else bisect(is_dense, 0.0, closure, 32)[1]

    def _static_forces(self, crush: Values, count: int) -> Values:
        """One connector's static force at so many midpoints up to a crush, as (sample, point)."""
        points = np.broadcast_to(crush, self.size)[:, None] * (np.arange(count) + 0.5) / count
        return forces(self.connector_type, self._connection, points)[:2].sum(axis=0)

    def _mean_force(self, crush: Values) -> Values:
        """An estimate, to scale searches and sweeps."""
        return self._static_forces(crush, 32).mean(axis=1)

    def properties(self) -> dict[str, Quantity]:
        if self.connector_type == "rigid":
            return {}
        return {
            "available_stroke": Quantity(self.available_stroke, "m", "stroke at bottoming out"),
            "connector_mass": Quantity(self.connector_mass, "kg", "mass of one connector"),
        }
