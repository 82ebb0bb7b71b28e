"""What members are built from: resistance laws, materials, sections, and functions that keep a law fast."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
