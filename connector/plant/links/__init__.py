"""The links between work orders: their cells, their merging and their checks."""
