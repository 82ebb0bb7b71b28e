"""Each model beside published and independent values. The tests and docs/validation.md both come from here.

A module is named after its model, and its ``comparisons()`` yields `Comparison` objects.
"""

import importlib
import json
import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd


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
    finer model) or "tests" (physical experiments). Every ratio of calculated to reference must lie in `band`. None is
    for a comparison that is only reported. The cases in `set_an_input` are shown, but left out of the statistics.
    """

    against: Literal["equations", "solutions", "tests"]
    quantity: str
    source: str
    calculated: Sequence[float]
    reference: Sequence[float]
    band: tuple[float, float] | None
    cases: Sequence[str] = ()
    unit: str = ""
    set_an_input: Sequence[str] = ()
    note: str = ""

    @property
    def ratios(self):
        return np.ravel(self.calculated).astype(float) / np.ravel(self.reference).astype(float)

    @property
    def counted(self):
        """The ratios that count as validation."""
        return self.ratios[~np.isin(list(self.cases), self.set_an_input)] if len(self.set_an_input) else self.ratios


MODELS = [module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_")]


def comparisons_of(model):
    return list(importlib.import_module(f"{__name__}.{model}").comparisons())
