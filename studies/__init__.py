"""Study files, the analyses that join mechanics to probability, figures and the command line."""

import lazy_loader

# The public names stand in __init__.pyi. Each is imported on first use, which keeps the command line quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
