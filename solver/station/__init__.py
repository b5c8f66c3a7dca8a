"""Station levelling: the fewest operators that finish the work within the cycle."""
