"""The air behind a shock, from its overpressure in Pa: the Rankine-Hugoniot relations of an ideal gas."""

import numpy as np

from ...parameters import Values
from ..atmosphere import ATMOSPHERE

SOUND_SPEED = 340.3  # m/s, at sea level


def dynamic_pressure(pressure: Values) -> Values:
    """In Pa. It stands for UFC 3-340-02, Figure 2-3."""
    return 2.5 * pressure**2 / (7 * ATMOSPHERE + pressure)


def shock_speed(pressure: Values) -> Values:
    """In m/s."""
    return SOUND_SPEED * np.sqrt(1 + 6 * pressure / (7 * ATMOSPHERE))


def reflected_sound_speed(pressure: Values) -> Values:
    """In m/s, in the air that the incident and the reflected shock have heated. It stands for Figure 2-192."""
    reflected = 2 * pressure * (7 * ATMOSPHERE + 4 * pressure) / (7 * ATMOSPHERE + pressure)
    first, second = 1 + pressure / ATMOSPHERE, (ATMOSPHERE + reflected) / (ATMOSPHERE + pressure)
    return SOUND_SPEED * np.sqrt(_temperature_ratio(first) * _temperature_ratio(second))


def _temperature_ratio(pressure_ratio: Values) -> Values:
    return pressure_ratio * (6 + pressure_ratio) / (1 + 6 * pressure_ratio)
