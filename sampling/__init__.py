"""Distributions, designs, evaluation on dask and estimators, for any vectorised function."""

import lazy_loader

# Not lazy: the module of the same name would hide the function from anyone who imported the module first.
from .quantiles import quantiles as quantiles

# The public names stand in __init__.pyi. Each is imported on first use, which keeps the command line quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
