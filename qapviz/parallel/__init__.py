"""Where a run happens: in processes, on a Dask cluster, or in the caller's own thread."""
