"""Warning codes: characterize."""

REVIEW: dict[str, str] = {
    "calibration-residual": "The calibration misses an inner standard by over 20%. Check the "
    "listed masses, and any degree given.",
    "instrument-key": "A key of the instrument file is misspelt and was ignored. Correct it.",
    "self-check-failed": "Half the standards or more, once corrected, are not narrow or not at "
    "their Mp. Look at the instrument's plot.",
    "standards-disagree": "Half the standards or more are left out, so the calibration may be "
    "wrong. Check the list against the files.",
    "standards-misfit": "The kernel misses most standards' shapes by over 2%. Check for overload "
    "and dead volume.",
}
REMARKS: dict[str, str] = {
    "certificates-too-wide": "The peaks' widths belie the certified dispersities, which are set "
    "aside. Give the repeat unit.",
    "certified-dispersity": "The standards' widths come from their certificates, which tend to "
    "overstate them. For anionic standards give the repeat unit.",
    "degree-lowered": "The standards allow a falling calibration of a lower degree only. Run more.",
    "doubtful-tau": "A published method's correlation is outside its range, so tau is rough. Use "
    "the fit.",
    "end-standard-off": "The calibration misses an end standard or an oligomer by over 20%. "
    "Masses at that end are rough.",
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
    "channel-unused": "A molar mass channel cannot be used for one standard. Look at that signal.",
    "detector-unused": "A molar mass detector is not used, and the message says why.",
    "standard-unfitted": "The molar mass detectors do not show one standard's broadening. Look "
    "for aggregates or an overlapping peak.",
}
