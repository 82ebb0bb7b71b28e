"""Structural steel: its inputs, and its I-sections."""
