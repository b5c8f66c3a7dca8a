"""Searches in child processes, here or on a Dask cluster. Imports nothing else of the service."""
