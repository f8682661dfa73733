"""What a batch is told: for all runs, by date, and for single runs."""
