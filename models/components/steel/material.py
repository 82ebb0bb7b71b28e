"""The inputs of structural steel, after UFC 3-340-02, Chapter 5."""

from ...base.member import Member
from ...parameters import Parameter, Quantity, Values
from ..names import Grade, grade_properties, nominal_strength

SHEAR_YIELD = 0.55
"""Of the strength in tension (Sections 5-13.4 and 5-23)."""


class Steel(Member):
    grade = Grade.of("rolled")
    steel_yield_strength = Parameter("Pa", "Static yield strength. Give it or a grade", optional=True)
    steel_modulus = Parameter("Pa", "Young's modulus", default=200e9)
    steel_density = Parameter("kg/m**3", "Density, where the mass follows from the dimensions", default=7850.0)
    static_increase = Parameter(
        "", "Mean over nominal strength: 1.1 in the manual, up to 50 ksi. Never apply it to a mean", default=1.0
    )
    dynamic_increase = Parameter(
        "", "Dynamic over static yield. Table 5-2, far / close-in: A36 1.29 / 1.36, A588 1.19 / 1.24", default=1.0
    )

    def _complete(self) -> None:
        super()._complete()
        self._fill("steel_yield_strength", self.grade and nominal_strength(self.grade), "a grade")

    @property
    def _strength(self) -> Values:
        return self.static_increase * self.dynamic_increase * self.steel_yield_strength  # Eq. 5-2

    def _grade_properties(self) -> dict[str, Quantity]:
        return grade_properties(self.grade) | {
            "dynamic_strength": Quantity(self._strength, "Pa", "dynamic yield strength")
        }
