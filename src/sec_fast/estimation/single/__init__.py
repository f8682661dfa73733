"""Sigma and tau from one standard and one detector."""
