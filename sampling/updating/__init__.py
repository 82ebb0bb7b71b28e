"""Bayesian updating: from a prior and a likelihood to draws, and from draws back to inputs."""
