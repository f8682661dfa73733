"""Every warning code, with what it means and what to do. docs/warnings.md is made from this."""

# The result may be far off, so these set `needs_review`.
REVIEW: dict[str, str] = {
    # Reading files
    "channel-matters": "The concentration channel was guessed, and its name is another kind of "
    "signal's, or another candidate has a different shape. Name the right one with `--channel`.",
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
    # The axis, the signal and the settings
    "blank-too-short": "The blank does not cover the polymer. Use a blank as long as the run.",
    "calibration-table-misfit": "The curve misses a row of a calibration table by over 25%. Look "
    "for a typing error.",
    "flow-marker-doubtful": "The peak nearest the flow marker's place looks like solvent, or has a "
    "rival. Check that the sample holds the marker.",
    "flow-marker-missing": "The instrument has a flow marker, but this run shows none, so the "
    "pump's drift is not corrected.",
    "gap-in-trace": "Readings are missing within the peak. Export the run again.",
    "mark-houwink-doubtful": "The Mark-Houwink constants are outside the usual range, or the two K "
    "seem to be in different units.",
    "non-linear-detector": "The channel is an evaporative or aerosol detector, whose signal is not "
    "proportional to concentration.",
    "saturated": "The detector cut off the top of the peak. Inject less.",
    "undersampled": "Fewer than four readings lie above half the peak's height. Export the run at "
    "a higher rate.",
    # Limits and baseline
    "baseline-contradicted": "The given or stored baseline misses that of the trace, by enough to "
    "change Mn or Mw. Use the flags in the message, or leave the baseline automatic.",
    "limits-contradicted": "The given or stored limits cut the peak's flank, or take in solvent. "
    "Use the flags in the message, unless that was meant.",
    "peak-cut": "Another peak, or the end of the trace, cuts the polymer's peak short. The "
    "averages leave out what lies beyond, so report the limits with them.",
    "peak-left-out": "A peak that is large, or may be polymer, was left out. If it is polymer, use "
    "the flags in the message.",
    "time-as-volume": "The axis is a time without a unit, and the instrument is in mL. Give "
    "`--flow-rate`.",
    "uncertain-baseline": "The baseline is rough, or another could be defended, and Mn or Mw "
    "depends on it. Look at the plot, then give a baseline or subtract a blank.",
    "uncertain-limits": "Other limits could be defended, and would change Mn or Mw much. Look at "
    "the plot, then keep these or use the flags in the message.",
    # The correction and the averages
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
    # Standards and instruments
    "calibration-residual": "The calibration misses an inner standard by over 20%. Check the "
    "listed masses, and any degree given.",
    "instrument-key": "A key of the instrument file is misspelt and was ignored. Correct it.",
    "self-check-failed": "Half the standards or more, once corrected, are not narrow or not at "
    "their Mp. Look at the instrument's plot.",
    "standards-disagree": "Half the standards or more are left out, so the calibration may be "
    "wrong. Check the list against the files.",
    "standards-misfit": "The kernel misses most standards' shapes by over 2%. Check for overload "
    "and dead volume.",
    # Molar mass detectors
    "calibration-extrapolated": "One signal is weak for over a tenth of the sample, where the "
    "calibration from the detectors follows its tangent. Treat Mn and Mz with care.",
    "dndc-differs": "The stored peaks differ in dn/dc, which the correction does not allow for. "
    "Correct each peak alone.",
    "flat-but-broad": "The peak is too wide for a uniform sample, yet the signals show one molar "
    "mass across it. Check the inter-detector volume, the kind of detector and the broadening.",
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
    # Sweeps
    "minimum-at-edge": "J is least at the edge of the sweep's grid, so that is no estimate. Widen "
    "the grid, and check the inter-detector volume.",
    "noise-bias": 'Noise is high enough to shift the minimum of J. Use the method "fit".',
    "zero-sigma": "The best sigma is all but zero, so the data do not measure it. Check the "
    "calibration's slope, any inter-detector volume, and that the sample is a narrow standard.",
}

# What was assumed or done.
REMARKS: dict[str, str] = {
    # Reading files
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
    "stored-values-unusable": "A part of the stored method could not be read and is not used. Give "
    "it yourself.",
    "stuck-detector": "A channel reads one value throughout. Use another.",
    # The axis, the signal and the settings
    "blank-subtracted": "A blank was subtracted.",
    "flow-marker": "The axis was scaled to bring the flow marker to its place.",
    "flow-rate-converted": "The run and the standards have different flow rates, and are compared "
    "by volume.",
    "mark-houwink": "The calibration was converted to another polymer, by the factor stated.",
    "stored-values": "The file's own calibration, limits or baseline were used.",
    "unit-assumed": "The file states no axis unit, so one was assumed. Give `--unit` if it is "
    "wrong.",
    "unit-unknown": "The file states no axis unit, so all numbers are taken to be in its own.",
    # Limits and baseline
    "negative-peak": "The peak points down and was turned over. If it is a solvent peak, give the "
    "polymer's limits.",
    "spikes-removed": "Spikes were replaced by their neighbours' level. Giving both the limits and "
    "the baseline keeps them, unless they are removed on reading.",
    # The correction and the averages
    "echo-residue": "A slight signal behind the polymer is within the doubt of the column's echo, "
    "and is left out of the corrected figures. The intervals allow for its being polymer.",
    "negative-slices": "Slices below the baseline would distort an average, and count as zero.",
    "outside-broadening": "Part of the sample lies beyond the range where sigma and tau were "
    "measured, and they are held at their end values there.",
    "outside-calibration": "Part of the sample lies beyond the calibration, which follows its end "
    "tangent there. Add standards to cover it.",
    "peak-or-shoulder": "A lesser peak ahead of the main one is real, but the valley between them "
    "is within the errors. Report it as a shoulder, or run it on a column that resolves more.",
    # Standards and instruments
    "certificates-too-wide": "The peaks' widths belie the certified dispersities, which are set "
    "aside. Give the repeat unit.",
    "certified-dispersity": "The standards' widths come from their certificates, which tend to "
    "overstate them. For anionic standards give the repeat unit.",
    "channel-unused": "A molar mass channel cannot be used for one standard. Look at that signal.",
    "degree-lowered": "The standards allow a falling calibration of a lower degree only. Run more.",
    "detector-unused": "A molar mass detector is not used, and the message says why.",
    "doubtful-tau": "A published method's correlation is outside its range, so tau is rough. Use "
    "the fit.",
    "end-standard-off": "The calibration misses an end standard or an oligomer by over 20%. Masses "
    "at that end are rough.",
    "few-standards": "Fewer than three standards set the broadening. Run more.",
    "repeat-unit-assumed": "The standards are taken to be polystyrene. For another polymer give "
    "the repeat unit.",
    "short-chains": "The standard has under 50 repeat units, so its own width swamps the "
    "broadening. Use a longer one.",
    "sigma-rises": "Sigma grows steeply towards high masses, where it may be the standards' own "
    "width. A molar mass detector tells the two apart.",
    "standard-gap": "Readings are missing within a standard's peak. The rest of it is fitted.",
    "standard-left-out": "A standard is not used. Check its listed mass and file, and run "
    "unresolved standards apart.",
    "standard-not-returned": "A standard, once corrected, is not narrow or not at its Mp. Look at "
    "its fit.",
    "standard-saturated": "The detector cut off a standard's top, and only its flanks are fitted. "
    "Inject less.",
    "standard-unfitted": "The molar mass detectors do not show one standard's broadening. Look for "
    "aggregates or an overlapping peak.",
    "standard-unreadable": "A standard's file cannot be read, and it is left out.",
    "standard-without-marker": "A run of standards shows no flow marker, so its flow is not "
    "corrected.",
    "standards-overlap": "A standard has no top of its own, and only the fit finds it. Run it "
    "apart.",
    "too-few-points": "A standard is sampled too coarsely to show the broadening. Export it at a "
    "higher rate.",
    "too-narrow": "A standard is narrower than its assumed distribution. Check the repeat unit.",
    "two-roots": "A published method has two solutions for this peak. Use the fit.",
    "uncertain-broadening": "Noise, overlap or a standard's own width leave its broadening "
    "undetermined. Use a narrower standard.",
    "zero-tau": "A published method finds no tail. Use the fit.",
    # Molar mass detectors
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
    "peak-ahead": "The molar mass detector has a large peak before the limits, left out as dust "
    "from the column. If it is the sample's aggregates, give limits that hold it.",
    "template-ignored": "An ASTRA run was saved unprocessed, so its baselines and peaks are not "
    "used. Check that its dn/dc is the sample's.",
    # Sweeps
    "volume-not-identified": "The sweep ranges over the inter-detector volume, which J cannot "
    "choose. Measure it with `sec-fast characterize`.",
    # Batches
    "executor-broken": "A batch's executor broke, so local processes did the remaining files. The "
    "results are the same.",
    "override-unused": "Rows of the overrides name files that are not among the inputs. Spell them "
    "as the table's column `file` does.",
}
