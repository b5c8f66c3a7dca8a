"""The outside world: sources to records with findings, and results to files."""
