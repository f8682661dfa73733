"""Every warning code and its meaning. A code in `REVIEW` sets a result's `needs_review`."""

from sec_fast.warning_codes import (
    archive,
    characterize,
    correction,
    detectors,
    kernels,
    readers,
    settings,
    survey,
)

_AREAS = (archive, characterize, correction, detectors, kernels, readers, settings, survey)
REVIEW: dict[str, str] = {code: text for a in _AREAS for code, text in a.REVIEW.items()}
REMARKS: dict[str, str] = {code: text for a in _AREAS for code, text in a.REMARKS.items()}
