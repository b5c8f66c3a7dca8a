"""Frozen records, the working calendar and the verifier. No solver, no files.

It imports only pydantic.
"""
