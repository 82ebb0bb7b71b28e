"""Which inputs decide the peak displacement of a wall? Sobol indices of a function of your own."""

import numpy as np

from isodamage.models import Oscillator, Triangular
from isodamage.sampling import Inputs, LogNormal, Normal, sobol_indices

inputs = Inputs(
    {
        "mass": Normal(mean=350, cov=0.04),
        "stiffness": LogNormal(mean=12e6, cov=0.1),
        "yield_resistance": LogNormal(mean=120e3, cov=0.1),
        "impulse": LogNormal(mean=900, cov=0.1),
    },
    correlation={("stiffness", "yield_resistance"): 0.5},  # so these two share one index
)


def peak(impulse: np.ndarray, **wall: np.ndarray) -> np.ndarray:
    return Oscillator(area=2, **wall).peak_displacement(Triangular(peak_pressure=200e3, impulse=impulse))


print(sobol_indices(peak, inputs, seed=1).to_dataframe().round(3))
