"""A stiffened steel-concrete-steel beam."""
