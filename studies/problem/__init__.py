"""A member and its load as functions of uncertain inputs."""
