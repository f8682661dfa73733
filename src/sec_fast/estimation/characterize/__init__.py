"""From a set of standards to a calibration and the broadening along it."""
