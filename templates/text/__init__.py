"""Wording that the console, the workbooks and the report share. Imports only the model."""
