"""Re-planning, from a previous plan, the actuals and the current time."""
