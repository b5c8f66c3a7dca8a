"""The service's run folders, `latest` and the journal. Imports `output`."""
