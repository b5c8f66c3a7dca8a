"""Multi-mode project scheduling in whole numbers: the problem, CP-SAT model, bounds and searches.

Stations, layouts and ramp-ups all use it. May import `backends`, `budget` and `control`.
"""
