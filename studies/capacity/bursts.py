"""Lookups by charge and stand-off. Each burst has its own pulse, and the surrogate knows only that of the study."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...models.errors import InputError
from ...models.loads.profile import same_shape
from ...models.parameters import Values
from .distribution import CapacityDistribution, Cases, Probabilities

BURST_UNITS = {"charge": "kg", "standoff": "m"}
_KEYS = {f"the {key}": key for key in BURST_UNITS}  # they travel with the inputs, under names that none can have


def bursts_of(capacity: CapacityDistribution, query: Mapping[str, Values], size: int) -> Any:
    """The study's load with these charges and stand-offs."""
    if not query.keys() >= BURST_UNITS.keys() or capacity.shape is None:
        raise InputError("Give a burst by both its charge and its standoff.")
    given = {key: np.broadcast_to(query[key], size) for key in BURST_UNITS}
    return capacity.shape.load_class.sampled(**{**capacity.shape.means, **given})


def burst_probabilities(capacity: CapacityDistribution, bursts: Any, rows: np.ndarray, cases: Cases) -> Probabilities:
    """For cases under the numbered `rows` of the bursts."""
    shape: Any = capacity.shape
    intensity = bursts.intensity[rows]
    if same_shape(bursts.profile().pieces, shape({}).profile().pieces).all():
        return capacity.probabilities(cases, intensity)
    if capacity.model is None:
        raise InputError(
            "This burst's pulse has another shape than the study's, so it needs the model, which a stored result does "
            "not run if it is your own. Run the study with this burst in [load], or look it up after Study.compute()."
        )
    shape, scatter = replace(shape, keys=_KEYS), capacity.scatter
    ranges = {name: np.append(getattr(scatter, name), [1.0, 1.0]) for name in ("nominal", "lower", "upper")}
    on_model = replace(
        capacity,
        scatter=replace(scatter, names=(*scatter.names, *_KEYS), **ranges),
        shape=shape,
        model=replace(capacity.model, shape=shape),
        errors=np.full(capacity.errors.shape, np.inf),
    )
    design = np.column_stack([cases.design, bursts.charge[rows], bursts.standoff[rows]])
    return on_model.probabilities(cases._replace(design=design), intensity)
