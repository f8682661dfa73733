"""Write docs/warnings.md from the package's table of warning codes."""

from pathlib import Path

from sec_fast.warning_codes import REMARKS, REVIEW
from validation.markdown import table

PAGE = Path(__file__).parents[1] / "docs" / "warnings.md"
_TEXT = """# Warnings

Each warning has a stable `code`, to filter by, and a message with this run's figures. The command
line ends a message with its code in brackets. `python -m validation.warning_page` writes this page
from `src/sec_fast/warning_codes.py`.

## Needs review

The result may be far off. These set `needs_review`, and are printed after "Review:".
[Limits and baseline](limits.md) says what to do with a flagged run.

{review}

## Remarks

These say what was assumed or done, and flag nothing.

{remarks}
"""


def text():
    review, remarks = (
        table(["Code", "Meaning"], [[f"`{code}`", codes[code]] for code in sorted(codes)])
        for codes in (REVIEW, REMARKS)
    )
    return _TEXT.format(review=review, remarks=remarks)


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
