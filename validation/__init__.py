"""Checks against the papers and on simulated data. `python -m validation` prints them."""
