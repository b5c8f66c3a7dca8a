"""Links and elapsed work on the problem's axis of working minutes.

May import `scheduling` and the model, and nothing else of `station`.
"""
