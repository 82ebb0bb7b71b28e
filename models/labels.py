"""The attributes that label each variable of a result."""

from typing import Any


def labels(unit: str, long_name: str) -> dict[str, Any]:
    """Attributes for an SI `unit`, which is "" for a pure number."""
    return {"units": unit or "1", "long_name": long_name}
