"""The plan's section of the report, with its scripts. Imports the modules of `plan`."""
