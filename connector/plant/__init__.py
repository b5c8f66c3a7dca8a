"""Tables to a Plant and the floor's reports. Imports `sources`, `cells` and `tables`."""
