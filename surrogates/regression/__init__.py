"""A fit to runs that were made elsewhere."""
