"""One look at a run: its axis, baseline and limits, and what each feature is."""
