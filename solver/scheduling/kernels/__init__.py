"""The compiled searches (list search, repair and evolution), and the arrays that they read.

May import `backends.compiled`, `links` and `problem`, and nothing else of the solver.
"""
