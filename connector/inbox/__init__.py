"""The drop folder, and the tables accepted from it.

Imports `output`, and the reading stages from `sources` to `plant` and `line`.
"""
