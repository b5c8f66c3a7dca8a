"""The blank input workbooks and the demo. Imports `excel`."""
