from .designs import Design as Design
from .distributions import DISTRIBUTIONS as DISTRIBUTIONS
from .distributions import Beta as Beta
from .distributions import Gamma as Gamma
from .distributions import Gumbel as Gumbel
from .distributions import LogNormal as LogNormal
from .distributions import Normal as Normal
from .distributions import Triangular as Triangular
from .distributions import Uniform as Uniform
from .distributions import Weibull as Weibull
from .evaluation import evaluate as evaluate
from .inputs import Inputs as Inputs
from .marginal import Distribution as Distribution
from .quantiles import quantiles as quantiles
from .reliability import failure_probability as failure_probability
from .scheduling import map_chunks as map_chunks
from .screening import morris_screening as morris_screening
from .sensitivity import NonFiniteOutputError as NonFiniteOutputError
from .sensitivity import sobol_indices as sobol_indices
from .status import Status as Status
from .store import replacing as replacing
from .store import write_netcdf as write_netcdf

__all__ = [
    "DISTRIBUTIONS",
    "Beta",
    "Design",
    "Distribution",
    "Gamma",
    "Gumbel",
    "Inputs",
    "LogNormal",
    "NonFiniteOutputError",
    "Normal",
    "Status",
    "Triangular",
    "Uniform",
    "Weibull",
    "evaluate",
    "failure_probability",
    "map_chunks",
    "morris_screening",
    "quantiles",
    "replacing",
    "sobol_indices",
    "write_netcdf",
]
