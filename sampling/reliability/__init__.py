"""Estimators of a failure probability."""
