"""A rigid striker."""

from typing import Any, Self

import numpy as np

from ..errors import InputError
from ..parameters import Parameter, Quantity, Values
from .load import Axis, Diagram, Load

GRAVITY = 9.81  # m/s²


def _kinetic_energy(velocity: Values, mass: Values, fullness: Values) -> Values:
    return mass * velocity**2 / 2


VELOCITY_MASS = Diagram(
    kind="impact",
    intensity=Axis("velocity", "m/s", "striker velocity"),
    sweep=Axis("mass", "kg", "striker mass"),
    dose=Axis("energy", "J", "kinetic energy"),
    dose_of=_kinetic_energy,
    power=2,
    has_knee=False,
    sweep_key="masses",
    pelicun_demand=("Impact Velocity", "mps"),
    least_intensity=1.0,
)


class Impact(Load):
    """A rigid mass that strikes the member and stays in contact up to the peak."""

    name = "impact"
    diagram = VELOCITY_MASS
    size_keys = ("mass", "velocity", "drop_height")
    alternatives = ("velocity", "drop_height")

    mass = Parameter("kg", "Mass of the striker", optional=True)
    velocity = Parameter("m/s", "Velocity at contact", optional=True)
    drop_height = Parameter("m", "Height of a free fall, instead of the velocity", optional=True)

    @classmethod
    def of(cls, intensity: Any, sweep: Any) -> Self:
        return cls(velocity=intensity, mass=sweep)

    @property
    def intensity(self) -> Values:
        return self.velocity

    @property
    def sweep(self) -> Values:
        return self.mass

    def properties(self) -> dict[str, Quantity]:
        return {
            "striker_mass": Quantity(self.mass[0], "kg", "striker mass"),
            "striker_velocity": Quantity(self.velocity[0], "m/s", "striker velocity"),
            "kinetic_energy": Quantity(self.dose[0], "J", "kinetic energy"),
        }

    def _complete(self) -> None:
        if self.given("velocity") and self.given("drop_height"):
            raise InputError("Give velocity or drop_height, not both: each follows from the other.", key="drop_height")
        if self.given("mass") != (self.given("velocity") or self.given("drop_height")):
            missing = "velocity" if self.given("mass") else "mass"
            raise InputError("A striker needs its mass, and its velocity or drop_height.", key=missing)
        if self.given("drop_height"):
            self._values["velocity"] = np.sqrt(2 * GRAVITY * self.drop_height)
