"""A steel-concrete-steel panel faced with foam."""
