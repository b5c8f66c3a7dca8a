"""The solvers: records in, result out. They read no files or dates, and print nothing.

May import `model` only.
"""
