"""What the author of a member subclasses."""
