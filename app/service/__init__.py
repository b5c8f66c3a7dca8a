"""The nightly service: when to run, and whom to tell. Imports `api`, never `commands`."""
