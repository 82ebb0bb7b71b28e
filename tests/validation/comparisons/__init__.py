"""Each model beside published and independent values. The tests and docs/validation.md both come from here.

A module is named after its model, and its ``comparisons()`` yields `Comparison` objects.
"""

import importlib
import json
import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

# In place of a band: the ratios must stay within DRIFT of those in data/regression_values.json. These are what the
# code gave when they were recorded. They catch a change, and are neither accuracy targets nor evidence of agreement.
REGRESSION = "regression values"
DRIFT = 0.005


def data(name):
    """Read a file of published or independently computed values. Each names its source."""
    path = Path(__file__).parents[1] / "data" / name
    return json.loads(path.read_text()) if path.suffix == ".json" else pd.read_csv(path, comment="#")


def within(share):
    return 1 - share, 1 + share


@dataclass
class Comparison:
    """Calculated values beside reference ones.

    `against` is "equations" (the same equations, solved apart from our code), "solutions" (published results, or a
    finer model) or "tests" (physical experiments). Every ratio of calculated to reference must lie in `band`. That
    is a tolerance for equations, `REGRESSION` for physical tests, and either for solutions. The cases in
    `set_an_input` are shown, but left out of the statistics.
    """

    against: Literal["equations", "solutions", "tests"]
    quantity: str
    source: str
    calculated: Sequence[float]
    reference: Sequence[float]
    band: tuple[float, float] | Literal["regression values"]
    cases: Sequence[str] = ()
    unit: str = ""
    set_an_input: Sequence[str] = ()
    note: str = ""

    def __post_init__(self):
        pinned = self.band == REGRESSION
        finite = isinstance(self.band, tuple) and 0 < self.band[0] < self.band[1] < np.inf
        if not {"equations": finite, "solutions": finite or pinned, "tests": pinned}[self.against]:
            raise ValueError(
                f"{self.name}: the band cannot be {self.band!r}. Give two finite ratios above zero for equations, "
                "REGRESSION for tests, or either for solutions."
            )
        if self.against == "tests" and len(set(self.cases)) != self.ratios.size:
            raise ValueError(f"{self.name}: each specimen has its own band, and so needs its own name in `cases`.")

    @property
    def name(self):
        return f"{self.quantity} against {self.source}"

    @property
    def ratios(self):
        return np.ravel(self.calculated).astype(float) / np.ravel(self.reference).astype(float)

    @property
    def counted(self):
        """The ratios that count as validation."""
        return self.ratios[~np.isin(list(self.cases), self.set_an_input)] if len(self.set_an_input) else self.ratios

    @property
    def regression_values(self):
        """The ratio of each named case. A curve has too many points, and gives its extremes and its mean."""
        if len(self.cases):
            return dict(zip(self.cases, self.ratios.tolist(), strict=True))
        return {"min": float(self.ratios.min()), "mean": float(self.ratios.mean()), "max": float(self.ratios.max())}


MODELS = [module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_")]


@cache
def comparisons_of(model):
    return tuple(importlib.import_module(f"{__name__}.{model}").comparisons())
