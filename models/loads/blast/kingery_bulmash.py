"""The blast of 1 kg of TNT at sea level against the scaled distance Z, after Kingery & Bulmash (1984).

Each logarithm is a polynomial in ln Z, in pieces: the greatest Z of each, and its coefficients from the constant up.
Pressures are in kPa, impulses in kPa ms and durations in ms. The suction is that on a large wall which faces the burst.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval

from ...parameters import Values

Pieces = dict[float, tuple[float, ...]]
Fits = dict[str, Pieces]

SCALED_DISTANCES = (0.2, 40.0)  # m/kg^(1/3)
SUCTION_ENDS = 37.6

# A hemisphere on the ground. The positive phase is in the fits of Swisdak (1994). The suction is our own fit, within
# 1 %, to S. E. Rigby's curves for UFC 3-340-02, Figure 2-16, which we have second-hand.
SURFACE: Fits = {
    "incident_pressure": {
        2.9: (7.2106, -2.1069, -0.3229, 0.1117, 0.0685),
        23.8: (7.5938, -3.0523, 0.40977, 0.0261, -0.01267),
        np.inf: (6.0536, -1.4066),
    },
    "reflected_pressure": {
        2.0: (9.006, -2.6893, -0.6295, 0.1011, 0.29255, 0.13505, 0.019736),
        np.inf: (8.8396, -1.733, -2.64, 2.293, -0.8232, 0.14247, -0.0099),
    },
    "incident_impulse": {
        0.96: (5.522, 1.117, 0.6, -0.292, -0.087),
        2.38: (5.465, -0.308, -1.464, 1.362, -0.432),
        33.7: (5.2749, -0.4677, -0.2499, 0.0588, -0.00554),
        np.inf: (5.9825, -1.062),
    },
    "reflected_impulse": {np.inf: (6.7853, -1.3466, 0.101, -0.01123)},
    "positive_duration": {
        1.02: (0.5426, 3.2299, -1.5931, -5.9667, -4.0815, -0.9149),
        2.8: (0.5440, 2.7082, -9.7354, 14.3425, -9.7791, 2.8535),
        np.inf: (-2.4608, 7.1639, -5.6215, 2.2711, -0.44994, 0.03486),
    },
    "suction_pressure": {
        0.67: (4.60442,),
        1.27: (4.45014, -0.681223, -0.739076),
        2.8: (4.53612, -1.2176),
        np.inf: (4.2889, -0.977493),
    },
    "suction_impulse": {
        0.58: (6.01828, -0.912407, -0.651175, -0.148639),
        1.2: (6.10459, -0.645976, -0.371979),
        5.25: (6.13486, -0.8798),
        np.inf: (6.07225, -0.842042),
    },
}

# A sphere in free air. These are our own fits: to UFC 3-340-02, Figure 2-7, within 0.6 % and the duration within
# 1.2 %, and to Rigby's curves for Figure 2-8 within 0.7 %.
FREE_AIR: Fits = {
    "incident_pressure": {
        3.0: (6.84139, -2.22018, -0.169562, 0.127631, 0.028096),
        15.0: (7.44357, -3.53171, 0.805079, -0.096148),
        np.inf: (1.51003, 2.45677, -1.18986, 0.122709),
    },
    "reflected_pressure": {
        2.5: (8.51902, -2.88527, -0.296441, 0.225072, 0.076207),
        np.inf: (8.55011, -2.66581, -1.0406, 1.06115, -0.306305, 0.029497),
    },
    "incident_impulse": {
        0.78: (5.56089, 1.28803, 0.368026, -0.38564, -0.093753),
        1.3: (5.16324, -0.781239, -0.934867, 1.98785),
        np.inf: (5.20986, -1.14165, 0.329583, -0.18885, 0.046407, -0.004286),
    },
    "reflected_impulse": {np.inf: (6.3264, -1.30673, 0.096292, -0.011986)},
    "positive_duration": {
        0.67: (1.69008, 6.80895, 4.97118, 1.66095, 0.247289),
        0.9: (0.305627, -4.21139, -24.8327, -25.7007),
        2.8: (0.590651, 0.380008, -3.51225, 6.43174, -2.95967),
        np.inf: (0.140449, 1.1512, -0.453554, 0.109143, -0.010144),
    },
    "suction_pressure": {
        0.7: (4.60538,),
        1.47: (4.44586, -0.664908, -1.12842, -1.45274),
        2.75: (4.4363, -1.29048),
        np.inf: (4.08673, -0.944916),
    },
    "suction_impulse": {
        0.3: (6.20661,),
        1.44: (5.77227, -0.70416, -0.49234, -0.255836, -0.069614),
        np.inf: (5.75693, -0.87902),
    },
}


def fitted(pieces: Pieces, z: Values) -> Values:
    """One of those quantities at these scaled distances."""
    logs = np.log(z)
    return np.exp(np.select([z <= end for end in pieces], [polyval(logs, c) for c in pieces.values()], np.nan))
