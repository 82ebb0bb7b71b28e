from .designs import Design as Design
from .distributions import DISTRIBUTIONS as DISTRIBUTIONS
from .distributions import Beta as Beta
from .distributions import Distribution as Distribution
from .distributions import Gamma as Gamma
from .distributions import Gumbel as Gumbel
from .distributions import LogNormal as LogNormal
from .distributions import Normal as Normal
from .distributions import Triangular as Triangular
from .distributions import Uniform as Uniform
from .distributions import Weibull as Weibull
from .inputs import Inputs as Inputs
from .status import Status as Status

__all__ = [
    "DISTRIBUTIONS",
    "Beta",
    "Design",
    "Distribution",
    "Gamma",
    "Gumbel",
    "Inputs",
    "LogNormal",
    "Normal",
    "Status",
    "Triangular",
    "Uniform",
    "Weibull",
]
