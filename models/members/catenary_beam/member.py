"""The four-spring beam of Colomer Segura & Feldmann (2014), whose equation numbers stand beside the formulae.

The force law is in `law`, and the shapes and the bending springs in `shapes`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...base.member import Member
from ...cautions import Caution, caution_attrs
from ...components import protection_categories
from ...definition.damage import Levels
from ...definition.member_definition import failure_limit, member_cautions
from ...definition.named_limits import limit_set
from ...dynamics.solution import Solution
from ...labels import labels
from ...loads.load import Load
from ...parameters import Check, Choice, Parameter, Quantity, Values
from ...solver.mechanics import Mechanics
from .law import Constants, State, displacement_at, energies, law, static_paths, stretch_at
from .shapes import BendingSprings, bending, hinge_shape, static_shape

if TYPE_CHECKING:
    import xarray as xr

_FIXITY = {"simple": (0.0, 0.0), "propped": (1.0, 0.0), "fixed": (1.0, 1.0)}
_DEEPEST = 0.2  # of the span: the largest deflection compared with a geometrically exact beam
_TOO_DEEP = "The beam deflects by more than a fifth of its span, where moderate rotations no longer hold."
_STATIC = {
    "displacement": ("m", "displacement"),
    "axial_force": ("N", "axial force, tension positive"),
    "connector_elongation": ("m", "elongation of the softer connector, until rupture"),
    "external_work": ("J", "work done by the load"),
    "bending_energy": ("J", "energy of bending, elastic and plastic"),
    "membrane_energy": ("J", "energy of stretching the beam and its connectors, elastic and plastic"),
    "rupture_energy": ("J", "elastic energy lost at rupture"),
    "shape_change_energy": ("J", "energy given up by the change to the hinge shape"),
}


class CatenaryBeam(Member):
    """A steel beam under uniform pressure whose ends resist pulling in, so that it carries load in tension too.

    The levels are the protection categories of UFC 3-340-02, and `connector` if an elongation limit is given.
    """

    name = "catenary_beam"
    source = "Colomer Segura & Feldmann (2014)"
    assumptions = (
        "Uniform pressure, moderate rotations and elastic-perfectly plastic steel, with no damping or self-weight.",
        "Shear, fracture of the beam, and local, lateral and axial buckling are not checked.",
        "The supports must carry the axial force, with their flexibility counted in axial_stiffness.",
        "Connectors never rupture unless connector_elongation_limit is given. Rupture has no independent validation.",
        'After rupture the beam stays on its supports and works in bending alone, unless after_rupture = "failure".',
        "The default levels are those of UFC 3-340-02, Table 5-8, for steel beams and plates.",
    )
    agreement = (
        "Not compared with physical tests. It gives 0.89 to 1.19 of the peak of 35 finite-element fibre beams, and "
        "lies within 1.3 % of the exact static deflection of an elastic pinned beam."
    )
    mechanics = Mechanics(law, Constants, State)
    level_meanings = protection_categories.MEANINGS | {"connector": "An end connector ruptures"}
    damage_states = protection_categories.STATES

    span = Parameter("m", "Span between the supports")
    support = Choice(tuple(_FIXITY), "Restraint against rotation. A propped beam is fixed at its near end")
    loaded_width = Parameter("m", "Width over which the beam collects pressure")
    mass_per_length = Parameter("kg/m", "Mass of the beam and all that moves with it")
    second_moment = Parameter("m**4", "Second moment of area")
    plastic_modulus = Parameter("m**3", "Plastic section modulus")
    section_area = Parameter("m**2", "Area of the cross-section")
    steel_yield_strength = Parameter("Pa", "Static yield strength")
    steel_modulus = Parameter("Pa", "Young's modulus", default=200e9)
    dynamic_increase = Parameter("", "Dynamic over static yield strength", default=1.0)
    axial_stiffness = Parameter("N/m", 'Axial spring at each end: 0 is free, "rigid" held', at_least=0, infinite=True)
    far_axial_stiffness = Parameter(
        "N/m", "Axial spring at the far end, if it differs", optional=True, at_least=0, infinite=True
    )
    rotational_stiffness = Parameter(
        "N*m/rad", "Rotational spring at each end that the support fixes", optional=True, at_least=0, infinite=True
    )
    far_rotational_stiffness = Parameter(
        "N*m/rad", "Rotational spring at the far end, if it differs", optional=True, at_least=0, infinite=True
    )
    connector_moment = Parameter("N*m", "Moment at which a restrained end yields, if before the beam", optional=True)
    connector_capacity = Parameter("N", "Axial force at which a connector yields, if before the beam", optional=True)
    connector_elongation_limit = Parameter("m", "Elongation at which a connector ruptures", optional=True)
    after_rupture = Choice(
        ("bending", "failure"), "Whether the beam then works in bending alone, or has failed", default="bending"
    )
    interaction = Choice(
        ("auto", "rectangle", "I", "none"), "Moment-axial interaction: auto follows the section", default="auto"
    )
    deflected_shape = Choice(
        ("auto", "static", "hinge"), "Auto passes from the static to the hinge shape after yield", default="auto"
    )

    def requirements(self) -> Iterator[Check]:
        yield Check(
            "rotational_stiffness",
            self.support != "simple"
            or not (self.given("rotational_stiffness") or self.given("far_rotational_stiffness")),
            'A simple support has no rotational spring. Set support = "fixed" to give the ends springs.',
        )
        yield Check(
            "far_rotational_stiffness",
            self.support != "propped" or not self.given("far_rotational_stiffness"),
            'The far end of a propped beam is pinned. Set support = "fixed" to give both ends springs.',
        )

    @property
    def _plastic_moment(self) -> Values:
        return self.dynamic_increase * self.steel_yield_strength * self.plastic_modulus

    @property
    def _squash_load(self) -> Values:
        return self.dynamic_increase * self.steel_yield_strength * self.section_area

    @property
    def _axial_capacity(self) -> Values:
        return np.minimum(self._squash_load, self.either("connector_capacity", np.inf))  # Section 3.5

    @property
    def _section_ratio(self) -> Values:
        """Z^2 / (A I): 0.75 for a rectangle, above 0.85 for most I sections, and 1 for two bare flanges."""
        return self.plastic_modulus**2 / (self.section_area * self.second_moment)

    @property
    def _axial_springs(self) -> tuple[Values, Values]:
        return self.axial_stiffness, self.either("far_axial_stiffness", self.axial_stiffness)

    @cached_property
    def _fixities(self) -> tuple[Values, Values]:
        def fixity(name: str, otherwise: Values) -> Values:
            beam = 3 * self.steel_modulus * self.second_moment / self.span
            return 1 - beam / (self._values[name] + beam) if self.given(name) else otherwise

        near = fixity("rotational_stiffness", np.ones(1))
        first, second = _FIXITY[self.support]
        return first * near, second * fixity("far_rotational_stiffness", near)

    @cached_property
    def _static_shape(self) -> Any:
        return static_shape(*self._fixities)

    @cached_property
    def _bending(self) -> BendingSprings:
        ends = self.connector_moment / self._plastic_moment if self.given("connector_moment") else np.ones(1)
        return bending(*self._fixities, self._static_shape[0], np.minimum(ends, 1))

    @cached_property
    def _connector(self) -> tuple[Values, Any]:
        """The softer connector's share of the elastic stretch (Eqs. 11 and 12), and whether it takes the plastic."""
        near, far = (1 / np.maximum(spring, 1e-30) for spring in self._axial_springs)
        share = np.maximum(near, far) / (near + far + self.span / (self.steel_modulus * self.section_area))
        return share, self.either("connector_capacity", np.inf) <= self._squash_load

    @cached_property
    def _constants(self) -> Constants:
        span, moment, rigidity = self.span, self._plastic_moment, self.steel_modulus * self.second_moment
        s, static = self._static_shape
        first = hinge_shape(s) if self.deflected_shape == "hinge" else static
        last = static if self.deflected_shape == "static" else hinge_shape(s)
        springs = self._bending
        k1, k2, k3 = springs.stiffness * (rigidity / span**4)  # Eq. 7, as a line load
        r1, r2, r3 = springs.strength * (moment / span**2)  # they add up to Eq. 19, as a line load
        flanged = np.clip((self._section_ratio - 0.75) / 0.1, 0, 1)
        with np.errstate(divide="ignore"):
            near, far = self._axial_springs
            flexibility = 1 / near + 1 / far + span / (self.steel_modulus * self.section_area)
        # The shape starts to change where bending and tension together yield the section: w / w_y + N / N_pl = 1.
        w_y, tension = self.yield_displacement, static.stretch / (2 * span * flexibility * self._squash_load)
        onset = np.maximum(2 / (1 + np.sqrt(1 + 4 * tension * w_y**2)), 1 - self._axial_capacity / self._squash_load)
        c = Constants(
            width=self.loaded_width,
            mass=self.mass_per_length * last.load_mass,
            mass_excess=self.mass_per_length * (first.load_mass - last.load_mass),
            load=span * last.load,
            load_excess=span * (first.load - last.load),
            stretch=last.stretch / span,
            stretch_excess=(first.stretch - last.stretch) / span,
            onset=onset * w_y,
            stiffness1=k1,
            stiffness2=k2,
            stiffness3=k3,
            strength1=r1,
            strength2=r2,
            strength3=r3,
            axial_stiffness=1 / flexibility,
            yield_stretch=self._axial_capacity * flexibility,
            per_squash_load=0.0 if self.interaction == "none" else 1 / self._squash_load,
            flanged=flanged if self.interaction == "auto" else float(self.interaction == "I"),
            rupture_displacement=np.inf,
        )
        if not self.given("connector_elongation_limit"):
            return c
        # The stretch is greatest at the greatest deflection, so the limit on elongation is one on deflection.
        (share, slips), limit = self._connector, self.connector_elongation_limit
        with np.errstate(divide="ignore", invalid="ignore"):
            plastic = np.where(slips, limit + (1 - share) * c.yield_stretch, np.inf)
            stretch = np.where(limit <= share * c.yield_stretch, limit / share, plastic)
        return c._replace(rupture_displacement=displacement_at(c, stretch))

    def constants(self) -> Constants:
        return self._constants

    @cached_property
    def period(self) -> Values:
        c = self._constants
        return 2 * np.pi * np.sqrt((c.mass + c.mass_excess) / (c.stiffness1 + c.stiffness2 + c.stiffness3))

    @property
    def yield_displacement(self) -> Values:
        curvature = self._plastic_moment / (self.steel_modulus * self.second_moment)
        return self._bending.yield_displacement * curvature * self.span**2

    @property
    def rotation_arm(self) -> Values:
        s = self._static_shape[0]
        return self.span * np.minimum(s, 1 - s)

    @property
    def failure_displacements(self) -> tuple[Any, Any]:
        """At half the span, a beam whose ends slide has folded flat."""
        rupture = self._constants.rupture_displacement if self.after_rupture == "failure" else np.inf
        return np.minimum(self.span / 2, rupture), np.inf

    def levels(self) -> Levels:
        return limit_set("ufc_steel_beam").levels

    def limits(self) -> dict[str, Values]:
        """Rupture is a level of its own, beside the member's levels or the user's.

        Returns
        -------
        dict of ndarray
            As for any `Member`.
        """
        limits = super().limits()
        if self.given("connector_elongation_limit"):
            rupture = self._limit({"displacement": self._constants.rupture_displacement})
            limits.setdefault("connector", np.minimum(rupture, failure_limit(self)))
        return limits

    def properties(self) -> dict[str, Quantity]:
        c = self._constants
        collapse = (c.strength1 + c.strength2 + c.strength3) / c.width
        return {
            "period": Quantity(self.period, "s", "natural period in bending"),
            "plastic_moment": Quantity(self._plastic_moment, "N*m", "plastic moment"),
            "collapse_pressure": Quantity(collapse, "Pa", "collapse pressure in bending alone (Eq. 19)"),
            "yield_displacement": Quantity(self.yield_displacement, "m", "equivalent yield displacement in bending"),
            "axial_capacity": Quantity(self._axial_capacity, "N", "axial capacity of the beam or its connectors"),
            "series_stiffness": Quantity(c.axial_stiffness, "N/m", "axial stiffness of the beam and both ends"),
            "section_ratio": Quantity(self._section_ratio, "", "Z^2 / (A I), which sets the interaction"),
        }

    def checks(self) -> Iterator[Check]:
        yield Check(
            "section",
            (self._section_ratio >= 0.3) & (self._section_ratio <= 1),
            "Z^2 / (A I) lies outside 0.3 to 1: no section exceeds 1, and a rectangle has 0.75. Check plastic_modulus, "
            "section_area and second_moment.",
        )
        yield Check(
            "slenderness",
            self.span >= 20 * np.sqrt(self.second_moment / self.section_area),
            "The span is under 20 radii of gyration, so shear deformation matters. The model leaves it out.",
        )
        limits = np.broadcast_arrays(*(limit[:, 0] for limit in super().limits().values()))
        furthest, rupture = np.max(limits, axis=0), self._constants.rupture_displacement
        yield Check(
            "moderate rotations",
            furthest <= _DEEPEST * self.span,
            "A damage level lies beyond a fifth of the span, where moderate rotations no longer hold. Lower its limit.",
        )
        if self.given("connector_elongation_limit"):
            yield Check(
                "connector reaches its limit",
                rupture <= _DEEPEST * self.span,
                "No connector reaches its elongation limit within a deflection of a fifth of the span, so the level "
                "'connector' is beyond the model (it is cut off at half the span). If the connectors yield before "
                "the beam, give connector_capacity.",
            )
            yield Check(
                "end moments after rupture",
                (self.support == "simple") | (furthest <= rupture),
                "A connector ruptures before a damage level is reached, but the model keeps its end moment. Unless "
                'the moment has a path of its own, set after_rupture = "failure".',
            )

    def load_checks(self, load: Load) -> Iterator[Check]:
        high, low, _ = self.extremes(load)
        reach = np.maximum(high, -low)
        yield Check("deflection", ~np.isfinite(reach) | (reach <= _DEEPEST * self.span), _TOO_DEEP)

    def _histories(self, c: Constants, share: Any, slips: Any, steps: Mapping[str, Values]) -> dict[str, Quantity]:
        elongation = share * (stretch_at(c, steps["w"], steps["share"]) - steps["slip"]) + slips * steps["slip"]
        elongation = np.where(steps["reach"] < c.rupture_displacement, elongation, np.nan)
        return {
            "axial_force": Quantity(steps["axial_force"], *_STATIC["axial_force"]),
            "connector_elongation": Quantity(elongation, *_STATIC["connector_elongation"]),
        } | energies(c, steps)

    def outputs(self, steps: Mapping[str, Values]) -> dict[str, Quantity]:
        c, reach = self._constants, steps["reach"]
        resistance = (steps["bending1"] + steps["bending2"] + steps["bending3"]) / c.width
        broken = reach >= c.rupture_displacement
        around = slice(broken.argmax() - 1, broken.argmax() + 1)
        time = np.interp(c.rupture_displacement, reach[around], steps["time"][around]) if broken.any() else np.nan
        return self._histories(c, *self._connector, steps) | {
            "bending_resistance": Quantity(resistance, "Pa", "resistance in bending, as a static pressure"),
            "peak_axial_force": Quantity(steps["axial_force"].max(), "N", "greatest tension"),
            "connector_failed": Quantity(broken.any(), "", "a connector ruptures"),
            "time_of_connector_failure": Quantity(time, "s", "time of the rupture"),
        }

    def static_response(self, pressure: ArrayLike) -> xr.Dataset:
        """The state of the beam once a slowly rising load has reached each pressure.

        Parameters
        ----------
        pressure
            One pressure or a list, in Pa. The yield strength includes `dynamic_increase`: leave that at 1.

        Returns
        -------
        xarray.Dataset
            `displacement` and `connector_elongation` in m, `axial_force` in N, the energies in J, `connector_failed`,
            `failed` and `valid`, each (sample, pressure). Where the beam cannot hold the pressure, the displacement is
            infinite and the rest NaN.
        """
        import xarray as xr

        pressures = Parameter("Pa", "", at_least=0).named("pressure").accept(pressure)
        values = {name: np.full((self.size, len(pressures)), np.nan) for name in _STATIC}
        values["displacement"][:] = np.inf
        loads = np.broadcast_to(Solution(self).to_calculated(pressures[None]), values["displacement"].shape)
        columns = (*self._connector, self.failure_displacements[0], *self._constants)
        samples = zip(*(np.broadcast_to(column, self.size) for column in columns), strict=True)
        for i, (share, slips, end, *constants) in enumerate(samples):
            c = Constants(*constants)
            for j, steps in enumerate(static_paths(c, loads[i], end)):
                if steps is not None:
                    found = {name: q.values for name, q in self._histories(c, share, slips, steps).items()}
                    for name in values:
                        values[name][i, j] = found.get(name, steps["w"])[-1]

        w, dims = values["displacement"], ("sample", "pressure")
        rupture = np.atleast_1d(self._constants.rupture_displacement)[:, None]
        moderate = np.isinf(w) | (w <= _DEEPEST * self.span[:, None])
        too_deep = [] if moderate.all() else [Caution("outside_validity", _TOO_DEEP)]
        flags = {
            "connector_failed": ((w >= rupture) & (rupture < self.span[:, None] / 2), "a connector ruptures"),
            "failed": (np.isinf(w), "the beam cannot hold the pressure"),
            "valid": (moderate & self.valid()[:, None], "within the model's validity"),
        }
        return xr.Dataset(
            {name: (dims, values[name], labels(*_STATIC[name])) for name in values}
            | {name: (dims, flag, labels("", text)) for name, (flag, text) in flags.items()},
            coords={"pressure": ("pressure", pressures, labels("Pa", "static pressure"))},
            attrs=caution_attrs(member_cautions(self, self.failed_checks()) + too_deep),
        )
