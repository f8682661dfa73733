"""Correcting whole archives: finding the files, sharing out the work, and resuming it."""
