"""Write docs/validation.md. SEC_FAST_DATA names the folder of real exports."""

import importlib
import os
import sys
from pathlib import Path

TOPICS = (
    "correction",
    "single_detector",
    "standards",
    "objective",
    "detectors",
    "formats",
    "interruptions",
)
INTRODUCTION = """# Validation

sec_fast against the papers' tables, vendors' results and simulations with a known answer.
`python -m validation` writes this page, with `SEC_FAST_DATA` set as in
[contributing.md](contributing.md#real-exports). Noise is a standard deviation, as a share of the
peak's height. The papers are listed in [methods.md](methods.md#papers)."""


def main():
    if not os.environ.get("SEC_FAST_DATA"):
        sys.exit("Set SEC_FAST_DATA to the folder of real exports (docs/contributing.md).")
    sections = [INTRODUCTION]
    for topic in TOPICS:
        print(topic, flush=True)
        sections.append(importlib.import_module(f"validation.{topic}").section().strip())
    page = Path(__file__).parents[1] / "docs" / "validation.md"
    page.write_text("\n\n".join(sections) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
