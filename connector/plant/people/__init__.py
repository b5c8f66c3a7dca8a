"""Who works and when: Operators, Absences, overtime, and the columns that name people.

It imports nothing else of the plant's reader.
"""
