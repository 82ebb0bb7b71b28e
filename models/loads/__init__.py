"""Loads: pressure pulses, and the profile through which the solver reads them."""
