"""The Gaussian process itself."""
