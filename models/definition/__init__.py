"""What a member declares, and the damage limits and validity that follow. Nothing here solves anything."""
