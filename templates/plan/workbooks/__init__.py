"""The bar chart and the tracker.

May import `text`, `excel` and the modules of `plan`, but not `report`.
"""
