"""A wave that meets a wall at an angle: 0 is face-on, and a right angle side-on."""

import numpy as np

from ...parameters import Values
from ...tables import PSI, rows

STRONGEST = 200 * PSI
"""The side-on pressure at which the chart ends."""


def oblique_pressure(side_on: Values, reflected: Values, angle: Values) -> Values:
    """The peak pressure. The manual's chart is rescaled, by our own rule, to end at the burst's own two pressures."""
    return side_on + (reflected - side_on) * (_ratio(side_on, angle) - 1) / (_ratio(side_on, 0 * angle) - 1)


def oblique_impulse(side_on: Values, reflected: Values, angle: Values) -> Values:
    """From the side-on and the normally reflected impulse. It matches UFC 3-340-02, Figure 2-194b."""
    cosine = np.cos(angle)
    return reflected * cosine**2 + side_on * (1 + cosine - 2 * cosine**2)


def _ratio(side_on: Values, angle: Values) -> Values:
    """Figure 2-193: linear in the angle, then in the logarithm of the pressure. The end curves hold beyond."""
    curves = rows("reflection_fits")
    pressures = np.log([float(curve["side_on_psi"]) * PSI for curve in curves])
    place, ratio = np.interp(np.log(side_on), pressures, np.arange(len(curves))), np.zeros(1)
    for i in range(int(place.min()), int(np.ceil(place.max())) + 1):
        angles, ratios = (np.array(curves[i][key].split(), dtype=float) for key in ("angles_deg", "ratios"))
        ratio = ratio + np.maximum(1 - np.abs(place - i), 0.0) * np.interp(np.degrees(angle), angles, ratios)
    return ratio
