"""Grids from a database, read in one snapshot. Only `reader` and `snapshot` load SQLAlchemy."""
