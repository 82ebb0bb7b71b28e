"""What is computed from a member, as labelled results."""
