"""The analyses of a study. Each returns a dataset, and none writes or prints."""
