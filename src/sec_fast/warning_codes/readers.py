"""Warning codes: reading files."""

REVIEW: dict[str, str] = {
    "channel-matters": "The concentration channel was guessed, and another candidate has a "
    "different shape. Name the right one with `--channel`.",
    "flow-marker-ignored": "The file's flow marker is over 25% from its place, and was not "
    "applied. Check the marker in the vendor's software, or give `--flow-marker`.",
    "run-incomplete": "The data end well before the run that the file states. Export it again, or "
    "check that all polymer has eluted.",
    "several-runs": "The file holds several runs, and the first was used. Choose one by its "
    "sample's name with `--channel`.",
    "stored-calibration-rounded": "The stored coefficients have too few digits for their order. "
    "Export the run with its table of slices, or give a calibration.",
    "time-of-day": "The axis holds times of day, and the first is taken for the injection. Save "
    "the elapsed time instead.",
    "times-missing": "The file calls its points uneven but lists no times, so even steps are "
    "assumed. Compare a peak's position with the instrument's plot.",
}
REMARKS: dict[str, str] = {
    "axis-rounded": "The axis was printed with so few decimals that values repeat, and even steps "
    "are assumed. Export more decimals to avoid it.",
    "channel-guessed": "The names do not tell which channel is the concentration. Choose it with "
    "`--channel`.",
    "channel-left-out": "A channel other than the concentration is damaged and was left out. Mend "
    "the line named if you need it.",
    "flow-rate-differs": "The flow rate given is not the file's. Check which is right.",
    "missing-points": "A few points hold no reading, and were dropped at the ends or bridged. "
    "Nothing need be done.",
    "row-skipped": "A row above the numbers was taken for a title. Correct it if it is a damaged "
    "reading.",
    "several-stored-peaks": "The file reports several peaks apart, and its stored limits are those "
    "of the largest. Give `--peak` or `--limits` for the others.",
    "stored-masses-differ": "The file's slices have other masses than its calibration gives, as "
    "after light scattering. Give `--calibration` for the conventional figures.",
    "stored-values-unusable": "A part of the stored method could not be read and is not used. "
    "Give it yourself.",
    "stuck-detector": "A channel reads one value throughout. Use another.",
}
