"""Writing files whole, preserving people's edits, and result JSON. Imports only the model."""
