"""What layouts and ramp-ups share. Imports `scheduling` and `backends`."""
