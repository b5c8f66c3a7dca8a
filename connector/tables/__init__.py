"""Grids to named tables of parsed rows, and whatever else a plant and a line share.

Imports `sources` and `cells`.
"""
