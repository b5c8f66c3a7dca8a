"""Station schedules that need the fewest operators."""
