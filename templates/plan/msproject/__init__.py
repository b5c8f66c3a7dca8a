"""A station plan as MS Project XML (MSPDI).

MS Project works out every date again when it opens a file. So lengths are measured on the
calendar as written, and each task has a constraint that holds it where it was planned.
"""
