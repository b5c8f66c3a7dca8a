"""The compiled searches (list search and repair), and the arrays that they read.

May import `backends.compiled` and `scheduling.problem`, and nothing else of the solver.
"""
