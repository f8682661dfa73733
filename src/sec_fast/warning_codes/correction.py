"""Warning codes: the correction and the averages."""

REVIEW: dict[str, str] = {
    "broadening-too-wide": "The broadening is wider than the measured peak, which cannot be. Check "
    "sigma, tau and their unit.",
    "doubtful-peak": "Noise or a small error of the broadening could have made one of the "
    "corrected curve's lesser peaks. Do not read it as a separate mode.",
    "far-outside-calibration": "Mn or Mw rests on masses far beyond the last standard. Add "
    "standards, or keep the limits within the calibration.",
    "implausible-mass": "Mw is under 50 or over 1e9 g/mol. Check the calibration, its unit and the "
    "limits.",
    "noisy-extremes": "Noise or the baseline at extreme masses sets Mn or Mw. Narrow the limits.",
    "poor-fit": "The model misses the data by much more than their noise. Check the broadening, "
    "the baseline and the limits.",
}
REMARKS: dict[str, str] = {
    "echo-residue": "A slight signal behind the polymer is within the doubt of the column's echo, "
    "and is left out of the corrected figures. The intervals allow for its being polymer.",
    "peak-or-shoulder": "A lesser peak ahead of the main one is real, but the valley between them "
    "is within the errors. Report it as a shoulder, or run it on a column that resolves more.",
    "negative-slices": "Slices below the baseline would distort an average, and count as zero.",
    "outside-broadening": "Part of the sample lies beyond the range where sigma and tau were "
    "measured, and they are held at their end values there.",
    "outside-calibration": "Part of the sample lies beyond the calibration, which follows its end "
    "tangent there. Add standards to cover it.",
}
