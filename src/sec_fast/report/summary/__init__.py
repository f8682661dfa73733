"""summary.html: a batch's report, to read and print."""

from sec_fast.report.summary.page import Summary, prepare

__all__ = ["Summary", "prepare"]
