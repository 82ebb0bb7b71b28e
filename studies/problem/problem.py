"""A member and its load as functions of a study's inputs: the join between mechanics and probability."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...models.base.member import Member
from ...models.cautions import Caution
from ...models.definition.damage import Levels
from ...models.dynamics.solution import Solution
from ...models.loads.load import Diagram, Load
from ...models.parameters import Values
from ...sampling.distributions.joint import Inputs
from .own_model import OwnModel
from .shape import Shape
from .variable import Variable

LOAD = "load_"
"""Stands before the name of a load input that the member has too."""
_PILOT = 4096


@dataclass(frozen=True)
class Problem:
    """The classes of the member and the load, their arguments at the mean, and the scatter. It travels to workers."""

    model: type[Member] | OwnModel
    member_means: Mapping[str, Any]
    damage: Levels | str | None
    load_class: type[Load]
    load_means: Mapping[str, Any]
    variables: Mapping[str, Variable] = field(default_factory=dict)
    """Each numeric input that the study gives."""
    inputs: Inputs = field(default_factory=lambda: Inputs({}))
    """All that is uncertain, in the member and the load."""

    @property
    def own_model(self) -> OwnModel | None:
        return self.model if isinstance(self.model, OwnModel) else None

    @property
    def input_cautions(self) -> list[Caution]:
        return [caution for variable in self.variables.values() for caution in variable.cautions]

    @property
    def capacity_inputs(self) -> Inputs:
        """The uncertain inputs that the capacity depends on: those of the member, and of the shape of the load."""
        return self.inputs.only([*self.member_means, *self.shape.keys])

    @property
    def member_class(self) -> type[Member]:
        return (self.model if isinstance(self.model, type) else self.model.member_class()).taking(self.load_class)

    @property
    def diagram(self) -> Diagram:
        return self.load_class.diagram

    def load_input(self, key: str) -> str:
        """The name of a load's parameter among the study's inputs."""
        return LOAD + key if key in self.member_class.declarations else key

    def member(self, values: Mapping[str, Any] | None = None) -> Member:
        """The member at these inputs, and at the mean of the others."""
        own = {name: value for name, value in (values or {}).items() if name in self.member_means}
        return self.member_class(damage=self.damage, **{**self.member_means, **own})

    def solution(self, values: Mapping[str, Any] | None = None) -> Solution:
        return Solution(self.member(values))

    @cached_property
    def levels(self) -> list[str]:
        return list(self.member().limits())

    @cached_property
    def default_sweep(self) -> Values:
        return self.solution().default_sweep(self.load())

    @cached_property
    def tails(self) -> tuple[float, float] | None:
        """The slopes of the curves on log axes beyond the default sweep, if they are known."""
        return self.solution().dynamics.tails(self.load())

    @property
    def has_response(self) -> bool:
        """Whether the model gives a displacement, and the load has a size."""
        return self.load().has_magnitude and self.solution().dynamics.has_response

    def load(self, values: Mapping[str, Any] | None = None) -> Load:
        """The load at these inputs, and at the mean of the others."""
        if not values:
            return self.load_class(**self.load_means)
        given = {key: values.get(self.load_input(key), mean) for key, mean in self.load_means.items()}
        return self.load_class.sampled(**given)

    @cached_property
    def shape(self) -> Shape:
        """The load as a function of those inputs that change its shape."""
        keys = {self.load_input(key): key for key in self.load().shape_keys if key in self.load_means}
        return Shape(self.load_class, self.load_means, keys)


def pilot(inputs: Inputs) -> dict[str, Any]:
    """A few thousand samples, to try conditions on."""
    return inputs.from_normal(np.random.default_rng(0).standard_normal((_PILOT, len(inputs))))
