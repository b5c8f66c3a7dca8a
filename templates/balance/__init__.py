"""A line balance on the console, in a workbook and in the report.

May import `text`, `excel` and `html`.
"""
