"""Closed-form pressure-impulse curves: exact, published, and fitted to a computed curve. SI units throughout."""

from .base import Formula
from .beams import ma, vaziri
from .equivalent_pulse import youngdahl
from .exact import colombo_martinelli_asymptotes, elastic, energy_asymptotes, rigid_plastic
from .fitting import Fit, best_fit, fit
from .published import abrahamson_lindberg, baker, krauthammer, li_meng, oswald_skerkut, sperrazza, wang_xiong, zhu

__all__ = [
    "Fit",
    "Formula",
    "abrahamson_lindberg",
    "baker",
    "best_fit",
    "colombo_martinelli_asymptotes",
    "elastic",
    "energy_asymptotes",
    "fit",
    "krauthammer",
    "li_meng",
    "ma",
    "oswald_skerkut",
    "rigid_plastic",
    "sperrazza",
    "vaziri",
    "wang_xiong",
    "youngdahl",
    "zhu",
]
