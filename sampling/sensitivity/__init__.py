"""Sobol indices and Morris screening."""
