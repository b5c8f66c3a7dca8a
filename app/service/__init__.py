"""The nightly service: when to run, and whom to notify. Imports `api`, never `commands`."""
