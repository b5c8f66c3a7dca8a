"""The nightly service: when to run, the run itself, and whom to tell."""
