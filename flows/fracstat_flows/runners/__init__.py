"""Where the work runs: in threads, in local processes, or on a Dask cluster."""
