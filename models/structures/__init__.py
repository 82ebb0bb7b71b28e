"""Mechanics that several members share."""
