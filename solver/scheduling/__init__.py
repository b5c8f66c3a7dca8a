"""Compiled scheduling kernels, shared by the problems."""
