"""A flat steel-concrete-steel panel between axial restraints."""
