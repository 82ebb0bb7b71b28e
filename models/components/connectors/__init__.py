"""Energy-absorbing connectors: their parameters, their folding and their force."""
