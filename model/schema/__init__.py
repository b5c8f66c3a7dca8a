"""The declared tables and columns of the input, and their other names. Imports the records."""
