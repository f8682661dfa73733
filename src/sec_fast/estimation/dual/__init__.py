"""Sigma, tau and the inter-detector volume from two detectors."""
