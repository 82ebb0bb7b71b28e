"""Arching between rigid supports: two rigid halves of a solid wall turn about three crushing contacts.

All is in the wall's own scale. x is the displacement over the thickness t, strains are in t² / L², and `gap` is
g L / t². A fibre of a contact has the lever arm s t, and is squeezed by 2 x² + 4 x s - gap. Where s is negative that
has passed its greatest value, and what was crushed is not recovered. These functions take floats or arrays.
"""

from typing import Any

import numpy as np

from ...solver.compiler import compiled


@compiled
def arch_resistance(x: Any, gap: Any, crushing: Any) -> Any:
    """The integral of stress over strength times s. The resistance is this times 4 f t² / L²."""
    x = np.minimum(np.maximum(x, 1e-12), 1.0)
    squeeze, slope, edge = 2.0 * x * x - gap, 4.0 * x, 1.0 - x
    # From `low` to `high` the fibres are elastic. Beyond, they are crushed: still at strength, or else unloading.
    passed = np.minimum(np.sqrt(0.5 * (crushing + gap)) - x, 0.0)
    at_strength = np.minimum(np.maximum((crushing - squeeze) / slope, 0.0), edge)
    high = passed + at_strength
    low = np.minimum(-squeeze / slope, high)
    elastic = (high - low) * (squeeze * (high + low) / 2.0 + slope * (high * high + high * low + low * low) / 3.0)
    unloaded = np.minimum(passed * passed, 0.5 * crushing)
    unloading = -0.5 * unloaded * (crushing - unloaded)
    return (elastic + unloading) / crushing + 0.5 * (edge - at_strength) * (edge + at_strength)
