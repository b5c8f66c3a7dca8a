"""The report's page, its SVG charts and its tables. May import `text` and `excel`."""
