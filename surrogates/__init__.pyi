from .active import active_failure_probability as active_failure_probability
from .curves import CurveSurrogate as CurveSurrogate
from .gaussian_process import GaussianProcess as GaussianProcess
