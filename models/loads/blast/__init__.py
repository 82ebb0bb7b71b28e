"""The load that a blast wave puts on each face of a building."""
