"""Warning codes: sweeps, and the estimates that minimise J."""

REVIEW: dict[str, str] = {
    "minimum-at-edge": "J is least at the edge of the sweep's grid, so that is no estimate. Widen "
    "the grid, and check the inter-detector volume.",
    "noise-bias": 'Noise is high enough to shift the minimum of J. Use the method "fit".',
    "zero-sigma": "The best sigma is all but zero, so the data do not measure it. Check the "
    "calibration's slope, any inter-detector volume, and that the sample is a narrow standard.",
}
REMARKS: dict[str, str] = {
    "volume-not-identified": "The sweep ranges over the inter-detector volume, which J cannot "
    "choose. Measure it with `sec-fast characterize`.",
}
