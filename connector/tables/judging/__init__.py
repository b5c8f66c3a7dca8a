"""What a column or a sheet of unknown name holds, judged by its contents.

Where one reading fits it is used, with a warning. Where several fit, an error gives the settings
for each. Imports `headings` and `mapping`, and nothing else of `tables` that reads rows.
"""
