"""Warning codes: molar mass detectors."""

REVIEW: dict[str, str] = {
    "calibration-extrapolated": "One signal is weak for over a tenth of the sample, where the "
    "calibration from the detectors follows its tangent. Treat Mn and Mz with care.",
    "dndc-differs": "The stored peaks differ in dn/dc, which the correction does not allow for. "
    "Correct each peak alone.",
    "imprecise": "The two signals hardly determine sigma and tau. Use a narrower standard or a "
    "stronger signal, or measure the inter-detector volume more closely.",
    "interdetector-assumed": "No inter-detector volume is known, and zero is assumed. Give it or "
    "measure it.",
    "interdetector-rough": "The peaks hardly tell the inter-detector volume from their own spread "
    "of mass. Give an instrument, or use a uniform sample or Poisson standards.",
    "limits-cross": "The standards' limits for the inter-detector volume contradict each other. "
    "Check that they ran on one set-up, and look for aggregates.",
    "mn-extrapolated": "Mn rests on slices that the molar mass detector does not see. Rely on Mw "
    "alone, inject more, or narrow the limits.",
    "mw-extrapolated": "Much of the light scattering lies where no concentration shows, as for "
    "aggregates or dust from the column, and Mw rests on it. Give limits if it is no polymer.",
    "narrower-than-cell": "The broadening is less than that of the concentration detector's cell, "
    "which it must include. Check the unit of sigma and tau.",
    "optics-unchecked": "The file's flow cell, solvent model or angles are of a kind that was not "
    "checked against the vendor's results. Check the masses on a standard.",
    "slope-mismatch": "The detectors contradict the calibration, on which alone the result rests. "
    "Check the inter-detector volume and the polymer, or give the gain.",
    "spikes": "Dust has left spikes in the light scattering, and they count as signal. Use "
    "--despike or a wider angle.",
    "standard-not-narrow": "A standard is too broad, or its two peaks too unlike, to limit the "
    "inter-detector volume. Use narrow standards free of aggregates.",
}
REMARKS: dict[str, str] = {
    "dark-peak": "A large peak of the concentration signal is left out, as the molar mass detector "
    "shows that it is solvent, salt or an upset. Give limits to count it.",
    "dispersity-out-of-range": "The standard's Đ is outside 1.005 to 1.5, where two detectors "
    "measure the broadening well. Use another standard.",
    "flat-calibration": "The molar mass hardly changes across the peak, as for a uniform sample or "
    "too large an inter-detector volume. The distribution's width is not measured.",
    "gain-of-standards": "The gain is the instrument's, and holds for polymers with the dn/dc of "
    "its standards. For another polymer give --dndc.",
    "inexact-fit": "The two-detector fit misses by more than the noise, though no more than is "
    "usual for real detectors. Its errors may be too small.",
    "negative-tau": "Tau comes out below zero, often from an unknown cell. Measure the cell.",
    "one-anchor": "The inter-detector volume rests on one standard, and is too large if that is "
    "wider than Poisson. Add a second.",
    "peak-ahead": "The molar mass detector has a large peak before the limits, left out as "
    "dust from the column. If it is the sample's aggregates, give limits that hold it.",
    "template-ignored": "An ASTRA run was saved unprocessed, so its baselines and peaks are not "
    "used. Check that its dn/dc is the sample's.",
}
