"""One reader for each workbook format. Imports the grids and limits of `sources`.

xlsx, xlsb and ods have readers of our own, because the faster libraries drop number formats and
turn error cells into blanks. xls is read with xlrd, unless it is really XML or a web page.
"""
