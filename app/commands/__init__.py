"""The commands, and how they talk to a terminal."""
