"""The drop folder and the tables accepted from it. Imports the readers and `output`."""
