"""A running studio and a real browser, for its benchmark, its tests and its screenshot."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

_PROGRAMS = {
    "chromium": ("chromium", "chromium-browser", "google-chrome"),
    "firefox": ("firefox-esr", "firefox"),
}
_OFFLINE = (
    "--disable-background-networking --disable-component-update --disable-sync --disable-quic "
    "--disable-gpu --no-first-run"
)
_OPTIONS: dict[str, dict[str, Any]] = {
    "chromium": {"args": _OFFLINE.split()},
    "firefox": {
        "channel": "moz-firefox",  # an ordinary Firefox, and not Playwright's own build
        "firefox_user_prefs": {"browser.download.alwaysOpenPanel": False},  # it takes the keyboard
    },
}
FINISHED = "body[data-state=done] #drawing[aria-busy=false]"


@contextlib.contextmanager
def running_studio(*words: str | Path, **options: Any) -> Iterator[tuple[str, subprocess.Popen]]:
    """The address that `psolisa studio` printed, and its process. It starts with no results."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        command = [sys.executable, "-m", "psolisa", "studio", "--no-browser", "--folder", folder]
        command += words
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
            try:
                if not (address := process.stdout.readline().strip()):
                    raise RuntimeError("the studio did not start")
                yield address, process
            finally:
                process.terminate()


@contextlib.contextmanager
def launcher(**options: Any) -> Iterator[Callable[[str], Any]]:
    """Yield a function that starts the system's chromium or firefox."""
    from playwright.sync_api import sync_playwright

    def launch(name: str) -> Any:
        found = filter(None, [os.environ.get(name.upper()), *map(shutil.which, _PROGRAMS[name])])
        if (path := next(found, None)) is None:
            raise RuntimeError(f"{name} is not on the PATH. Install it, or set {name.upper()}.")
        return getattr(playwright, name).launch(executable_path=path, **_OPTIONS[name], **options)

    with sync_playwright() as playwright:
        yield launch


@contextlib.contextmanager
def chromium() -> Iterator[Any]:
    with launcher() as launch:
        yield launch("chromium")


def type_in(page: Any, **settings: object) -> None:
    """Fill in text fields as a user would, unfolding the rest of the settings if need be."""
    for name, value in settings.items():
        field = page.locator(f"input#{name}")
        field.wait_for(state="attached")
        if not field.is_visible():
            page.click("#rest summary")
        field.select_text()
        field.press("Backspace")
        field.press_sequentially(str(value))  # after `fill`, Firefox reports no change
        field.press("Enter")
