"""Planning again, from a previous plan, the floor's reports and the time."""
