"""Atomic writes, preserved edits and result JSON. Imports no other sub-folder."""
