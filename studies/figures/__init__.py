"""Figures. Each plot function takes a dataset and matplotlib axes, and returns the axes."""
