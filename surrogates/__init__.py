"""Gaussian processes that stand in for a slow function: fit, check, predict and save."""

import lazy_loader

# The public names stand in __init__.pyi. Each is imported on first use, which keeps the command line quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
