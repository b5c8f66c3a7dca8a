"""Line balancing: tasks to stations, for the fewest stations, shortest cycle or least cost."""
