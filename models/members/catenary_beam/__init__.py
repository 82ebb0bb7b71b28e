"""A steel beam that bends and stretches."""
