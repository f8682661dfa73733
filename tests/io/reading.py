"""Shorthands for files that are held as bytes."""

import io

import numpy as np

import sec_fast as sf


def read(content, *arguments, **options):
    return sf.read(io.BytesIO(content), *arguments, **options)


def codes(result):
    return [notice.code for notice in result.warnings]


def assert_reproduced(written, within, **options):
    """With no hints, the run gives its vendor's averages, and holds them as stored."""
    run, expected = read(written.content, **options), (written.mn, written.mw)
    found = sf.distribution(run)
    np.testing.assert_allclose((found.mn, found.mw), expected, within)
    np.testing.assert_allclose([run.stored_results[key] for key in ("mn", "mw")], expected, 5e-4)
    return run
