"""Reading and showing quantities with units."""
