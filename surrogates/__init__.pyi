from .active import active_failure_probability as active_failure_probability
from .curves import CurveSurrogate as CurveSurrogate
from .gaussian_process import GaussianProcess as GaussianProcess
from .training import fit_curves as fit_curves

__all__ = ["CurveSurrogate", "GaussianProcess", "active_failure_probability", "fit_curves"]
