"""The shape of the load as a function of a study's inputs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.errors import InputError
from ...models.loads.load import Load
from ...models.parameters import Values


@dataclass(frozen=True)
class Shape:
    """The shape of a load, from its class, its arguments at the mean, and the key of each input that changes it."""

    load_class: type[Load]
    means: Mapping[str, Any]
    keys: Mapping[str, str]

    def __call__(self, values: Mapping[str, Any]) -> Load:
        return self.load_class(**{**self.means, **{key: values[n] for n, key in self.keys.items() if n in values}})

    def fullness(self, values: Mapping[str, Values]) -> Values:
        """The impulse over peak times duration. A shape that cannot exist takes that of the mean."""
        found = where_possible(lambda some: self(some).fullness, values)
        return np.where(np.isnan(found), self({}).fullness, found)


def where_possible(f: Callable[[Mapping[str, Values]], Values], values: Mapping[str, Values]) -> Values:
    """One number for each sample, and NaN for those that `f` refuses as impossible."""
    found = np.full(max(map(len, values.values()), default=1), np.nan)
    rows = np.arange(len(found))
    while rows.size:
        try:
            found[rows] = f({name: column[rows] for name, column in values.items()})
            break
        except InputError as error:
            if error.samples is None:
                raise
            rows = rows[~np.broadcast_to(error.samples, len(rows))]
    return found
