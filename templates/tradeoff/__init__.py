"""Operators against cycle time, in each medium. Imports the shared folders and `plan`."""
