"""The steps from a member's inputs to its mass, stiffness and resistance, written out for a checker."""
