import os

import pytest

from tests.report.browser import Missing, Review, chromium


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


# Not for the session: Playwright keeps an event loop running, which upsets Dask's.
@pytest.fixture(scope="module")
def browser():
    try:
        with chromium() as started:
            yield started
    except Missing as missing:
        (pytest.fail if os.environ.get("SEC_FAST_REQUIRE_ALL") == "1" else pytest.skip)(
            str(missing)
        )


@pytest.fixture
def review(browser):
    """Opens a page. Any error in its script, or any request but for itself, fails the test."""
    context = browser.new_context(viewport={"width": 1400, "height": 850})
    opened = []

    def open_page(path="out/review.html"):
        opened.append(Review(context.new_page(), path))
        return opened[-1]

    yield open_page
    context.close()
    for page in opened:
        assert (page.errors, page.requests) == ([], [page.address])
