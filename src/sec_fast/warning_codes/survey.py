"""Warning codes: survey."""

REVIEW: dict[str, str] = {
    "peak-cut": "Another peak, or the end of the trace, cuts the polymer's peak short. "
    "The averages leave out what lies beyond, so report the limits with them.",
    "peak-left-out": "A peak that is large, or may be polymer, was left out. "
    "If it is polymer, use the flags in the message.",
    "uncertain-limits": "Other limits could be defended, and would change Mn or Mw much. "
    "Look at the plot, then keep these or use the flags in the message.",
    "uncertain-baseline": "The baseline is rough, or another could be defended, and Mn or Mw "
    "depends on it. Look at the plot, then give a baseline or subtract a blank.",
    "baseline-contradicted": "The given or stored baseline misses that of the trace, by enough to "
    "change Mn or Mw. Use the flags in the message, or leave the baseline automatic.",
    "limits-contradicted": "The given or stored limits cut the peak's flank, or take in solvent. "
    "Use the flags in the message, unless that was meant.",
}
REMARKS: dict[str, str] = {
    "negative-peak": "The peak points down and was turned over. "
    "If it is a solvent peak, give the polymer's limits.",
    "spikes-removed": "Spikes were replaced by their neighbours' level. "
    "Giving both the limits and the baseline keeps them, unless they are removed on reading.",
}
