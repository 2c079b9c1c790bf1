import pytest
from playwright.sync_api import expect
from studio_kit import PATIENCE
from studio_rig import chromium

expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture(scope="session")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, studio):
    """The studio, just opened. Any console error, or any request to elsewhere, fails the test."""
    faults = []
    context = browser.new_context(viewport={"width": 1100, "height": 800})
    context.set_default_timeout(1000 * PATIENCE)
    context.on("console", lambda line: line.type != "error" or faults.append(line.text))
    context.on("weberror", lambda event: faults.append(event.error))
    context.on("request", lambda to: to.url.startswith(studio.address) or faults.append(to.url))
    page = context.new_page()
    page.goto(studio.address)
    page.wait_for_selector("#example")
    yield page
    context.close()
    assert faults == []
