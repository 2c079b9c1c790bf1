"""A running studio and a real browser, for its benchmark, its tests and its screenshot."""

import contextlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_OFFLINE = (
    "--disable-background-networking --disable-component-update --disable-sync --disable-quic "
    "--disable-gpu --no-first-run"
)
FINISHED = "body[data-state=done] #drawing[aria-busy=false]"


@contextlib.contextmanager
def running_studio(*words: str | Path, **options: Any) -> Iterator[tuple[str, subprocess.Popen]]:
    """The address that `psolisa studio` printed, and its process."""
    command = [sys.executable, "-m", "psolisa", "studio", "--no-browser", *words]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            if not (address := process.stdout.readline().strip()):
                raise RuntimeError("the studio did not start")
            yield address, process
        finally:
            process.terminate()


@contextlib.contextmanager
def chromium() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _BROWSERS)), None)
    if path is None:
        raise RuntimeError("Chromium is not on the PATH. Install it, or set CHROMIUM to its path.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_OFFLINE.split())


def type_in(page: Any, **settings: object) -> None:
    """Fill in text fields as a user would, unfolding the rest of the settings if need be."""
    for name, value in settings.items():
        field = page.locator(f"input#{name}")
        field.wait_for(state="attached")
        if not field.is_visible():
            page.click("#rest summary")
        field.fill(str(value))
        field.press("Enter")
