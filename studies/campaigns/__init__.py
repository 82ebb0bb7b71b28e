"""Runs made by another program: planning them, and fitting a surrogate to them."""
