"""Dask, the cache, the output folder, progress and signals. Nothing here knows of weather."""
