"""The plan's section of the report, with its scripts.

May import `text`, `excel`, `html` and the modules of `plan`, but not `workbooks`.
"""
