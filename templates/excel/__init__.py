"""Sheets, native charts and the time grid. Imports `text`."""
