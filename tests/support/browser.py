"""Headless Chromium, from PATH."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.waiting import PATIENCE

_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

MARKUP = "</script><img src=x onerror=alert(1)>&amp;\"'"
"""A name that would show if it were taken for HTML."""


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "these tests need Chromium"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_FLAGS)


# Not for the whole session: Playwright keeps an event loop that asynchronous tests trip over.
@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE * 1000)
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    """Fails the test on a script error, a breach of the page's policy, or a load from outside."""
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(PATIENCE * 1000)
    faults, requests = [], []
    page.on("pageerror", faults.append)
    page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    page.on("request", lambda request: requests.append(request.url))
    yield page
    home = page.url
    page.close()
    assert not faults
    assert not [url for url in requests if not url.startswith(home)]


def hover(page, bar):
    """Point at the middle of a bar, and return the details that appear."""
    # Read in one step, since a live chart replaces its bars as it moves.
    box = page.wait_for_function(
        "selector => document.querySelector(selector)?.getBoundingClientRect().toJSON()", arg=bar
    ).json_value()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    return page.get_by_role("tooltip")
