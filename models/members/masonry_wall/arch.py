"""Arching between rigid supports: two rigid halves of a solid wall turn about three crushing contacts.

All is in the wall's own scale. x is the displacement over the thickness t, strains are in t² / L², and `gap` is
g L / t². A fibre of a contact has the lever arm s t, and is squeezed by 2 x² + 4 x s - gap. Where s is negative that
has passed its greatest value, and what was crushed is not recovered. These functions take floats or arrays.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...numerics import bisect
from ...parameters import Values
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


@dataclass(frozen=True)
class Arch:
    """One metre of wall that is wedged between its supports."""

    span: Values
    thickness: Values
    strength: Values
    modulus: Values
    clearance: Values

    @property
    def scale(self) -> Values:
        """Of the resistance, in N."""
        return 4 * self.strength * self.thickness**2 / self.span

    @property
    def gap(self) -> Values:
        """This and `crushing` are as `arch_resistance` takes them."""
        return self.clearance * self.span / self.thickness**2

    @property
    def crushing(self) -> Values:
        return self.strength / self.modulus * (self.span / self.thickness) ** 2

    @property
    def contact(self) -> Values:
        """The displacement in m at which the gap closes."""
        return self.thickness * (1 - np.sqrt(np.maximum(1 - self.gap / 2, 0.0)))

    @cached_property
    def collapse(self) -> Values:
        """The displacement in m at which it has no resistance left."""
        gap, crushing = self.gap, self.crushing
        end = bisect(lambda x: arch_resistance(x, gap, crushing) < -1e-14, np.zeros(1), np.ones(1), 32)[1]
        return end * self.thickness

    @cached_property
    def greatest_resistance(self) -> Values:
        """In N."""
        gap, crushing = self.gap, self.crushing

        def falls(x: Values) -> Any:
            return arch_resistance(x + 1e-6, gap, crushing) < arch_resistance(x, gap, crushing)

        top = bisect(falls, self.contact / self.thickness, self.collapse / self.thickness, 16)[1]
        return self.scale * arch_resistance(top, gap, crushing)
