"""Closed-form and published pressure-impulse curves."""
