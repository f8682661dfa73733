"""The review page in a real browser, driven as a person would."""

import shutil
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path


class Missing(Exception):
    pass


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program or not find_spec("playwright"):
        raise Missing("needs chromium (apt install chromium) and Playwright (the test extra)")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


class Review:
    def __init__(self, page, path):
        self.page, self.address = page, Path(path).resolve().as_uri()
        self.errors, self.requests = [], []
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        # A request that the page's own policy stopped shows only here.
        page.on("console", lambda note: note.type == "error" and self.errors.append(note.text))
        page.on("request", lambda request: self.requests.append(request.url))
        page.goto(self.address)
        self.drawn()

    def drawn(self):
        self.page.wait_for_selector("main[aria-busy=false]")

    def texts(self, selector):
        self.drawn()
        return self.page.locator(selector).all_text_contents()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.drawn()

    def click(self, selector):
        self.page.click(selector)
        self.drawn()

    def show(self, words):
        self.page.fill("#filter", words)
        self.press("Enter")

    def drag(self, handle, end, right, down=0):
        """Move a "limit" or a "baseline" point by so many pixels."""
        selector = f'[data-handle="{handle}"][data-end="{end}"]'
        find = "(s) => document.querySelector(s).getBoundingClientRect().toJSON()"
        box, mouse = self.page.evaluate(find, selector), self.page.mouse
        x, y = box["x"] + box["width"] / 2, box["y"] + min(box["height"] / 2, 20)
        mouse.move(x, y)
        mouse.down()
        mouse.move(x + right, y + down)
        self.drawn()
        while_held = self.averages()
        mouse.up()
        return while_held

    def averages(self):
        """The page's own Mn and Mw."""
        return [float(text.replace(",", "")) for text in self.texts("#edited td span")[:2]]

    def save(self, path="overrides.csv"):
        with self.page.expect_download() as download:
            self.page.click("#save")
        assert download.value.suggested_filename == "overrides.csv"
        download.value.save_as(path)
        return path
