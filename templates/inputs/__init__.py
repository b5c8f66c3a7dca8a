"""The input workbooks: blank, and filled with the demo. May import `text` and `excel`."""
