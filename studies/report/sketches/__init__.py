"""Sketches of the members, not to scale: with their values for the report, and with their keys for the manual."""
