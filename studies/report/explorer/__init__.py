"""What the explorer in the browser is given. Its own code is in the templates, and it computes in SI units."""
