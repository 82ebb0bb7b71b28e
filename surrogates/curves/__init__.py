"""A surrogate of a function whose value is a curve."""
