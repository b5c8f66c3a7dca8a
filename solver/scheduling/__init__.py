"""Scheduling in whole numbers: the kernels, CP-SAT model, bounds and searches that all share."""
