"""Panels that span two ways: their yield lines, their elastic coefficients, and the member that joins them."""
