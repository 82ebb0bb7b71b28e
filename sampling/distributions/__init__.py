"""Distributions of single inputs, and their joint distribution."""
