"""Operators against cycle time on the console, in a workbook and in the report.

May import `text`, `excel`, `html` and `plan`.
"""
