"""A member whose resistance is a table of points."""
