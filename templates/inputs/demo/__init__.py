"""The demo's invented plant and line. Imports `blank` and `excel`."""
