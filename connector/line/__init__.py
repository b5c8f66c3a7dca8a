"""Tables to a Line. Imports the stages up to `tables`."""
