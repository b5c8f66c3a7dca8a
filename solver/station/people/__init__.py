"""Who does the work: seats for the search, and then positions, names and shortages.

May import `scheduling` and the model, and nothing else of `station`.
"""
