"""Closed-form and published pressure-impulse curves."""

from .fitting import Fit, best_fit, fit
from .formula import Formula

__all__ = ["Fit", "Formula", "best_fit", "fit"]
