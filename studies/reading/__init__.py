"""Reading what users write: text in any common encoding, quantities with units, and the study file."""
