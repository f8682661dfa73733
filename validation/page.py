"""Write docs/validation.md. SEC_FAST_DATA names the folder of real exports."""

import importlib
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from threadpoolctl import threadpool_limits

TOPICS = (
    "mismatch",
    "awkward",
    "correction",
    "intervals",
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


def section(topic):
    module = importlib.import_module(f"validation.{topic}")
    with threadpool_limits(1):
        text = module.section()
    print(f"Done: {topic}", flush=True)
    return text.strip()


def main():
    if not os.environ.get("SEC_FAST_DATA"):
        sys.exit("Set SEC_FAST_DATA to the folder of real exports (docs/contributing.md).")
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        sections = [INTRODUCTION, *pool.map(section, TOPICS)]
    page = Path(__file__).parents[1] / "docs" / "validation.md"
    page.write_text("\n\n".join(sections) + "\n", encoding="utf-8")
