"""Running a study: computing its datasets, and publishing them."""
