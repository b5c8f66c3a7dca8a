"""The report's page, its SVG charts and shared parts. Imports `text` and `excel`."""
