"""MS Project XML and Primavera XER files, as the tables of a one-station plant.

`mspdi` and `xer` each read a file into a `Project`, and `tables` turns that into grids.
"""
