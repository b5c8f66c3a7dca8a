"""A ramp-up on the console, in a workbook and in the report. Imports the shared folders."""
