"""The public functions, in modules named after them. Imports every package, and the settings."""
