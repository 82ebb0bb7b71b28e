"""Running a function on many samples: chunks, dask and the store."""
