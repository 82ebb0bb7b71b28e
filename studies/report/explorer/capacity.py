"""The surrogate, its measured errors, and the scatter of its inputs."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from ....models.parameters import Values
from ....sampling.designs import Design
from ....sampling.distributions.joint import Inputs
from ...capacity.lookup import ACCURACY, Lookup
from ...capacity.scatter import Scatter
from .arrays import SCORES, packed

_MEMBERS, _BATCH = 256, 64
_UNKNOWN = 9.0  # an error in the reliability index that leaves nothing to say


def capacity_data(lookup: Lookup, inputs: Inputs) -> dict[str, Any]:
    """`inputs` are all that is uncertain, in the member and in the load."""
    capacity = lookup.capacity
    surrogate, box = capacity.surrogate, capacity.surrogate.box
    least = surrogate.admitted(dict.fromkeys(box.names, -1e300))
    return {
        "knots": np.log(surrogate.grid).tolist(),
        "asymptotic": lookup.asymptotic,
        "processes": [
            {
                "nu": min(fit.scores.nu, 99.0),  # JSON has no infinity
                "centre": fit.scores.centre.tolist(),
                "inverseLength": fit.scores.inverse_length.tolist(),
                "count": fit.scores.points.shape[1],
                "points": packed(fit.scores.points.T),
                "weights": packed(fit.scores.weights),
                "shapes": packed(fit.shapes),
            }
            for fit in surrogate.fits.values()
        ],
        "inputs": [
            {"name": name, "logged": bool(logged), "least": float(least[name])}
            | {"score": inputs.names.index(name) if name in inputs.names else None}
            | _tables(capacity.scatter, name)
            for name, logged in zip(box.names, box.logged, strict=True)
        ],
        "scores": SCORES[[0, -1]].tolist(),
        "factor": inputs.factor.tolist(),
        "members": _members(len(inputs)).round(5).tolist(),
        "errors": np.minimum(capacity.errors, _UNKNOWN).round(3).tolist(),
        "gaps": capacity.gaps.tolist(),
        "accuracy": ACCURACY,
        "meetsImpossible": capacity.meets_impossible,
        "failedShare": lookup.failed_share,
    }


def _tables(scatter: Scatter, name: str) -> dict[str, Any]:
    """Its values at `SCORES`, for a few means. They are linear in the mean, unless bounds stay where they are."""
    i = scatter.names.index(name)
    means = np.unique(np.linspace(scatter.lower[i], scatter.upper[i], 33 if name in scatter.truncated else 2))
    tables = [scatter.value(name, SCORES, np.full(len(SCORES), mean)) for mean in means]
    return {"means": means.tolist(), "tables": [packed(table) for table in tables]}


def _members(dimensions: int) -> Values:
    """Normal points, each beside its opposite. A batch has the exact covariance, and so sums a quadratic exactly."""
    if not dimensions:
        return np.empty((1, 0))
    half = ndtri(Design("sobol", _MEMBERS // 2, dimensions, 0).points())
    for batch in np.split(half, _MEMBERS // _BATCH if dimensions <= _BATCH // 4 else 1):
        batch[:] = np.linalg.solve(np.linalg.cholesky(batch.T @ batch / len(batch)), batch.T).T
    return np.stack([half, -half], axis=1).reshape(-1, dimensions)
