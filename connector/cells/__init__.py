"""One cell to one value: dates, clock times, numerals, quantities. Imports `sources`."""
