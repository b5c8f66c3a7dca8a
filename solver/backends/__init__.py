"""The only modules that run CP-SAT, SCIP and numba. Imports `budget` and `control`."""
