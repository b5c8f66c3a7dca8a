"""What the solvers return, as the JSON files hold it. Imports the input records."""
