import functools

import page_kit
import pytest
from playwright.sync_api import expect
from studio_kit import PATIENCE
from studio_rig import launcher

expect.set_options(timeout=1000 * PATIENCE)
# The hash of a style that it adds for a screenshot in Firefox, and that the page's policy refuses.
PLAYWRIGHTS_STYLE = "sha256-YjaKGiklmzC6wjXA513HAMmzus8VE61XCOT"


def pytest_generate_tests(metafunc):
    both = metafunc.definition.get_closest_marker("also_in_firefox")
    metafunc.parametrize("browser", ["chromium", "firefox"][: 1 + bool(both)], indirect=True)


@pytest.fixture(scope="session")
def browsers(tmp_path_factory):
    page_kit.downloads = tmp_path_factory.mktemp("downloads")
    with launcher(downloads_path=page_kit.downloads) as launch:
        yield functools.cache(launch)


@pytest.fixture
def browser(browsers, request):
    return browsers(request.param)


@pytest.fixture
def page(browser, studio):
    """The studio, just opened. Any console error, or any request to elsewhere, fails the test."""
    faults = []
    context = browser.new_context(viewport={"width": 1100, "height": 800})
    context.set_default_timeout(1000 * PATIENCE)
    context.on("console", lambda line: line.type != "error" or faults.append(line.text))
    context.on("weberror", lambda event: faults.append(event.error))
    own = studio.address, "blob:"
    context.on("request", lambda to: to.url.startswith(own) or faults.append(to.url))
    page = context.new_page()
    page.goto(studio.address)
    page.wait_for_selector("#example")
    yield page
    context.close()
    assert [fault for fault in faults if PLAYWRIGHTS_STYLE not in str(fault)] == []
