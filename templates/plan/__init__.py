"""A station plan on the console, in workbooks and in the report. Imports the shared folders."""
