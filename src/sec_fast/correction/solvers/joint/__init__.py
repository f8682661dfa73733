"""Correcting a concentration signal and a molar mass signal together."""
