"""Ways to measure the broadening from standards."""
