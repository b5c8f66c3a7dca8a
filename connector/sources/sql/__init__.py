"""Grids from a database, read in one snapshot.

Imports the grids, frames, limits and options of `sources`. Only `reader` and `snapshot` load
SQLAlchemy.
"""
