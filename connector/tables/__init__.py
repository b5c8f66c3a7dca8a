"""Grids to named tables of rows that know their cells. Imports `sources` and `cells`."""
