"""The only modules that run CP-SAT, SCIP, GLOP and numba. Imports `budget` and `control`."""
