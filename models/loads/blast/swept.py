"""The uniform load that stands for a wave which sweeps along a side wall, a roof or a rear wall.

All goes by the wavelength over the swept length. The polynomials are our own fits to the charts of UFC 3-340-02,
within 0.4 %, and the rules beyond the charts are ours too.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval

from ...parameters import Values
from ...tables import PSI

DRAG = -0.4
"""The drag coefficient of those faces (UFC 3-340-02, 2-15.3.3)."""
SHORTEST_WAVE = 0.35

_LOAD_FACTOR, _LOAD_FACTOR_ENDS = (0.458041, 0.289827, 0.040267, -0.024008, -0.009135, 0.001333), 8.0
_DURATION_ENDS = 2.1
_DURATIONS = {  # by side-on pressure in psi: the logarithm of the duration in ms, for one pound
    2: (1.9377, -0.5022, 0.1404, -0.0026),
    4: (1.7168, -0.5314, 0.1104, -0.0021),
    8: (1.4562, -0.5707, 0.111, -0.0021),
    16: (1.0562, -0.6061, 0.1813, -0.0033),
    32: (0.6973, -0.625, 0.1034, -0.0019),
}
CHARTED_PRESSURES = (min(_DURATIONS) * PSI, max(_DURATIONS) * PSI)
_POUND = 0.45359237


def load_factor(wavelength: Values) -> Values:
    """The share Ce of the side-on peak that acts on the whole span (Figure 2-196)."""
    charted = polyval(np.log(wavelength.clip(SHORTEST_WAVE, _LOAD_FACTOR_ENDS)), _LOAD_FACTOR)
    return np.where(wavelength > _LOAD_FACTOR_ENDS, 1 - 0.8 / wavelength, charted)


def whole_duration(wavelength: Values, side_on: Values, charge: Values, of_wave: Values) -> Values:
    """In s (Figure 2-198). For a wave longer than the chart's, it tends to the duration `of_wave`."""
    logs = np.log(wavelength.clip(SHORTEST_WAVE, _DURATION_ENDS))
    weights = (np.interp(side_on / PSI, list(_DURATIONS), row) for row in np.eye(len(_DURATIONS)))
    scaled = sum(weight * np.exp(polyval(logs, c)) for weight, c in zip(weights, _DURATIONS.values(), strict=True))
    charted = 1e-3 * scaled * np.cbrt(charge / _POUND)
    return of_wave + (charted - of_wave) * np.minimum(_DURATION_ENDS / wavelength, 1.0)
