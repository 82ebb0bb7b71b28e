"""Figures. Each plot function takes a dataset and, if you like, matplotlib axes. It returns the axes."""

from .calibration import plot_calibration
from .charts import plot_history, plot_modes, plot_response_sensitivity, plot_sensitivity, plot_validation
from .diagram import plot_bands, plot_curves
from .probabilities import plot_design, plot_fragility, plot_probability_map
from .threats import plot_pulse, plot_risk, plot_standoff

__all__ = [
    "plot_bands",
    "plot_calibration",
    "plot_curves",
    "plot_design",
    "plot_fragility",
    "plot_history",
    "plot_modes",
    "plot_probability_map",
    "plot_pulse",
    "plot_response_sensitivity",
    "plot_risk",
    "plot_sensitivity",
    "plot_standoff",
    "plot_validation",
]
