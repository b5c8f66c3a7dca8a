"""Bytes to grids of raw cells, with limits and options. Imports no later stage."""
