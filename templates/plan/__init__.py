"""A station plan: its console summary, and the content that `workbooks` and `report` share.

May import `text`, `excel` and `html`, but none of its own sub-folders.
"""
