"""Tables to a Plant, and to the floor's reports. Imports the stages up to `tables`."""
