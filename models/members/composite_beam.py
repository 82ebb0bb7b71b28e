"""The steel-concrete composite beam under a localised blast of Li, Yang & Chen (2009): an empirical fit."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..base.member import Member
from ..definition.damage import Levels
from ..dynamics.dynamics import Dynamics
from ..loads.load import Axis, Load
from ..parameters import Check, Parameter, Quantity, Values

_SLOPE, _OFFSET = 0.0006, 2.65  # of the impulse factor in Eq. 13
_IMPULSES = (4200.0, 8400.0)  # N s: these three are the envelope of the paper's tables
_DURATIONS = (20e-6, 400e-6)
_PRESSURES = (0.5e9, 10e9)
_SIZES = {
    "slab_thickness": (0.105, 0.135),
    "steel_depth": (0.294, 0.339),
    "web_thickness": (0.006, 0.012),
    "flange_thickness": (0.006, 0.012),
}


def _inside(values: Any, limits: tuple[float, float], slack: float = 1e-9) -> Any:
    return (values >= limits[0] * (1 - slack)) & (values <= limits[1] * (1 + slack))


class _ClosedForm(Dynamics["CompositeBeam"]):
    def extremes(self, load: Load, intensity: Values, stop: Values, size: int) -> Values:
        impulse = self.member.loaded_area * intensity * load.sweep * load.fullness
        extremes = np.zeros((3, size))
        extremes[0] = impulse**2 / self.member.omega(impulse)  # Eq. 12
        return extremes

    def capacities(self, sweep: Values, load: Load, limit: Values) -> Values:
        return (self.member._total_impulse(limit[:, 0]) / self.member.loaded_area / load.fullness)[:, None] / sweep

    def sweep_range(self, load: Load) -> tuple[float, float]:
        return _DURATIONS

    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        impulse = self.impulse_asymptote(np.ones((1, 2)), load)
        return {load.diagram.intensity: self.no_asymptote(load), load.diagram.dose: impulse}

    def tails(self, load: Load) -> tuple[float, float]:
        return -1.0, -1.0


class CompositeBeam(Member):
    """One 3 m composite beam under a blast on a mid-span patch, as an empirical fit to the impulse alone."""

    name = "composite_beam"
    source = "Li, Yang & Chen (2009)"
    assumptions = (
        "It is fitted to finite-element runs of a 3 m span with fixed ends, a 200 mm flange, 310 MPa steel, 48 MPa "
        "concrete and no slip. It has no term for span or strength, so it cannot be scaled.",
        "Only the positive impulse counts. There is no time history and no pressure asymptote.",
        "The loaded area is inferred from the paper's tables. The default damage levels are illustrative.",
    )
    caution = (
        "This is an empirical fit for one beam. Punching shear is unchecked: at 0.05 ms the paper's beam punched "
        "through between 5 and 10 GPa."
    )
    agreement = (
        "There is no physical test. Against the authors' finite-element runs the deflection errs by -11 to +5 %."
    )
    mechanics = None
    solved_by = _ClosedForm

    slab_thickness = Parameter("m", "Thickness of the concrete slab")
    steel_depth = Parameter("m", "Overall depth of the steel section")
    web_thickness = Parameter("m", "Thickness of the web")
    flange_thickness = Parameter("m", "Thickness of each flange")
    loaded_area = Parameter("m**2", "Area of the loaded patch (inferred)", default=0.084)

    @property
    def _section(self) -> Values:
        """Eq. 13 without its impulse factor, in kg N."""
        hc, h, tw, tf = self.slab_thickness, self.steel_depth, self.web_thickness, self.flange_thickness
        return 1e8 * (46 * hc + 0.35) * (12.65 * h + 1.80) * (499 * tw + 1.96) * (144 * tf + 4.14) / 5.87**4

    def omega(self, total_impulse: Any) -> Values:
        """The paper's omega (Eq. 13).

        Parameters
        ----------
        total_impulse
            In N s.

        Returns
        -------
        ndarray
            In kg N.
        """
        return self._section * (_SLOPE * np.asarray(total_impulse) + _OFFSET)

    def _total_impulse(self, displacement: Values) -> Values:
        """The positive root of I^2 = Y omega(I) (Eq. 12)."""
        half = displacement * self._section * _SLOPE / 2
        return half + np.sqrt(half**2 + displacement * self._section * _OFFSET)

    @property
    def rotation_arm(self) -> Values:
        return np.array([1.5])

    def levels(self) -> Levels:
        return {"moderate": {"displacement": 0.045}, "heavy": {"displacement": 0.07}}

    def properties(self) -> dict[str, Quantity]:
        return {"omega": Quantity(self.omega(_IMPULSES[0]), "kg*N", "omega at a total impulse of 4200 N s (Eq. 13)")}

    def checks(self) -> Iterator[Check]:
        for name, (low, high) in _SIZES.items():
            message = f"{name} lies outside the fitted range, {1e3 * low:g} to {1e3 * high:g} mm."
            yield Check(name, _inside(getattr(self, name), (low, high)), message)
        message = "The loaded_area is not the 0.084 m² that the fit was made for."
        yield Check("loaded area", _inside(self.loaded_area, (0.084, 0.084), 0.02), message)
        for level, limit in self.limits().items():
            message = f"The impulse that reaches level {level!r} lies outside the fitted range, 4200 to 8400 N s."
            yield Check(f"impulse of {level}", _inside(self._total_impulse(limit[:, 0]), _IMPULSES), message)

    def sweep_checks(self, sweep: Values) -> Iterator[Check]:
        yield Check("duration", _inside(sweep, _DURATIONS), "A duration lies outside the fitted 0.02 to 0.4 ms.")

    def load_checks(self, load: Load) -> Iterator[Check]:
        impulse = self.loaded_area * load.dose
        yield Check("impulse", _inside(impulse, _IMPULSES), "The load lies outside the fitted 4200 to 8400 N s.")
        yield Check("pressure", _inside(load.intensity, _PRESSURES), "The load lies outside the fitted 0.5 to 10 GPa.")
        yield from self.sweep_checks(load.sweep)
