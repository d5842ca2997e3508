"""Running the jobs of a batch, in local processes or on a Dask cluster."""
