"""Warning codes: the axis, the signal and the settings."""

REVIEW: dict[str, str] = {
    "blank-too-short": "The blank does not cover the polymer. Use a blank as long as the run.",
    "calibration-table-misfit": "The curve misses a row of a calibration table by over 25%. "
    "Look for a typing error.",
    "flow-marker-doubtful": "The peak nearest the flow marker's place looks like solvent, or has "
    "a rival. Check that the sample holds the marker.",
    "flow-marker-missing": "The instrument has a flow marker, but this run shows none, so the "
    "pump's drift is not corrected.",
    "gap-in-trace": "Readings are missing within the peak. Export the run again.",
    "mark-houwink-doubtful": "The Mark-Houwink constants are outside the usual range, or the two "
    "K seem to be in different units.",
    "non-linear-detector": "The channel is an evaporative or aerosol detector, whose signal is "
    "not proportional to concentration.",
    "saturated": "The detector cut off the top of the peak. Inject less.",
    "undersampled": "Fewer than four readings lie above half the peak's height. Export the run "
    "at a higher rate.",
}
REMARKS: dict[str, str] = {
    "blank-subtracted": "A blank was subtracted.",
    "flow-marker": "The axis was scaled to bring the flow marker to its place.",
    "flow-rate-converted": "The run and the standards have different flow rates, and are "
    "compared by volume.",
    "mark-houwink": "The calibration was converted to another polymer, by the factor stated.",
    "stored-values": "The file's own calibration, limits or baseline were used.",
    "unit-assumed": "The file states no axis unit, so one was assumed. Give `--unit` if it is "
    "wrong.",
    "unit-unknown": "The file states no axis unit, so all numbers are taken to be in its own.",
}
