"""The model error, from physical tests."""
