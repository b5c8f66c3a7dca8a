"""Parsers from one raw cell to one value: dates, times, numbers. Imports `sources`."""
