"""The attributes that label each variable of a result."""

from collections.abc import Iterable
from typing import Any

import numpy as np


def labels(unit: str, long_name: str) -> dict[str, Any]:
    """Attributes for an SI `unit`, which is "" for a pure number."""
    return {"units": unit or "1", "long_name": long_name}


def level_coordinate(levels: Iterable[str]) -> tuple[str, Any, dict[str, Any]]:
    return "level", np.array(list(levels), dtype=object), labels("", "damage level")
