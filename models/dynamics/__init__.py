"""How a member is solved: by time stepping, under impact, or by a closed form."""
