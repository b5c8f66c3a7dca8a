"""Tables to a Line. Imports `sources`, `cells` and `tables`."""
