"""Plain text that several kinds of result share. Imports only the model."""
