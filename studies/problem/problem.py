"""A member and its load as functions of a study's inputs: the join between mechanics and probability."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...models.base.damage import Levels
from ...models.base.member import Member
from ...models.loads.load import Diagram, Load
from .shape import Shape

if TYPE_CHECKING:
    from .own_model import OwnModel

LOAD = "load_"
"""Stands before the name of a load input that the member has too."""


@dataclass(frozen=True)
class Problem:
    """The classes of the member and the load, with their arguments at the mean. It travels to dask workers."""

    model: "type[Member] | OwnModel"
    member_means: Mapping[str, Any]
    damage: Levels | None
    load_class: type[Load]
    load_means: Mapping[str, Any]

    @property
    def member_class(self) -> type[Member]:
        return self.model if isinstance(self.model, type) else self.model.member_class()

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
