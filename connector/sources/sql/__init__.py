"""Grids from a database, read in one snapshot.

Imports the grids, frames, limits and options of `sources`. `grids` and `url` can be used without
loading SQLAlchemy.
"""
