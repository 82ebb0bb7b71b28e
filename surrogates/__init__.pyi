from .active.ak_mcs import active_failure_probability as active_failure_probability
from .curves.surrogate import CurveSurrogate as CurveSurrogate
from .gp.estimator import GaussianProcess as GaussianProcess
