"""One reader for each workbook format. Imports the grids and limits of `sources`."""
