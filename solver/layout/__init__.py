"""Layouts: the shortest cycle of a line with parallel workstations and walking workers."""
