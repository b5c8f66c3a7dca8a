"""Input and output: sources to records with findings, and results to files and the database.

It imports only the model. Reading runs through `sources`, `cells` and `tables` to `plant` or
`line`. `output`, `runs`, `inbox` and `store` keep files and rows. Any of them may import `names`.
"""
