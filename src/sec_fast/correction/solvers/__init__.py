"""Ways to undo the broadening of a prepared signal."""
