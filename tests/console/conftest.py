import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def browser():
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    assert chromium, "Install Chromium, such as with `apt-get install chromium`."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def new_page(browser):
    """The test fails if a page throws, breaks its security policy or asks another host."""
    faults, context = [], browser.new_context(viewport={"width": 1366, "height": 768})
    context.on("weberror", lambda failure: faults.append(failure.error))
    context.on("console", lambda said: "Policy" in said.text and faults.append(said.text))
    ours = ("http://127.0.0.1:", "blob:", "file:")
    context.on("request", lambda sent: sent.url.startswith(ours) or faults.append(sent.url))
    yield context.new_page
    context.close()
    assert faults == []


@pytest.fixture
def log_in(new_page):
    def open_console(exchange, trader, place="", password=None):
        page = new_page()
        page.goto(f"{exchange.url}/console/#/{place}")
        page.get_by_label("Trader").fill(trader)
        page.get_by_label("Password").fill(password or exchange.passwords[trader])
        page.keyboard.press("Enter")
        return page

    return open_console
