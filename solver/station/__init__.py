"""Station levelling: the fewest operators that finish the work within the cycle.

May import `scheduling`, `backends`, `budget` and `control`, but none of the line problems.
"""
