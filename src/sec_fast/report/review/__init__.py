"""review.html: looking at a batch's runs and putting them right, in a browser."""

from sec_fast.report.review.page import ReviewPage

__all__ = ["ReviewPage"]
