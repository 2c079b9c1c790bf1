"""How live the studio feels in Chromium: python benchmarks/studio.py [PICTURE]

The browser draws without a GPU, on the same cores as the search.
"""

import argparse
import time
from pathlib import Path
from statistics import median
from typing import Any

import psutil
from studio_rig import FINISHED, chromium, running_studio, type_in

import psolisa

EXAMPLE = Path(__file__).parents[1] / "examples" / "kingfisher.jpg"

# Sets the seed, and resolves with the seconds to the new run's first shapes on the screen and, if
# it is to finish, to its last. The first are known by being fewer than those before.
CHANGE = """([seed, finish]) => new Promise((resolve) => {
  const [drawing, field] = ["drawing", "seed"].map((id) => document.getElementById(id));
  const began = performance.now();
  let [before, first] = [Number(drawing.dataset.shapes), null];
  const watcher = new MutationObserver(() => {
    const [now, shapes] = [(performance.now() - began) / 1000, Number(drawing.dataset.shapes)];
    const done = document.body.dataset.state === "done" && drawing.ariaBusy === "false";
    if (shapes < before || done) first ??= now;
    before = shapes;
    if (finish ? !done : first === null) return;
    watcher.disconnect();
    resolve([first, now]);
  });
  watcher.observe(drawing, { attributes: true });
  field.value = seed;
  field.dispatchEvent(new Event("change"));
})"""

WATCH_FRAMES = """() => {
  let last = performance.now();
  window.gaps = [];
  requestAnimationFrame(function note() {
    gaps.push(performance.now() - last);
    last = performance.now();
    requestAnimationFrame(note);
  });
}"""


def changes(page: Any, picture: Path, runs: int) -> None:
    """Runs on the page take turns with the same runs through the API."""
    psolisa.approximate(picture)
    rested, busy, whole, alone = [], [], [], []
    for seed in range(1, runs + 1):
        began = time.perf_counter()
        psolisa.approximate(picture, seed=seed)
        alone.append(time.perf_counter() - began)
        first, last = page.evaluate(CHANGE, [seed, True])
        rested.append(first)
        whole.append(last)
        page.wait_for_timeout(300)  # for its thumbnail
    for seed in range(runs + 1, 2 * runs + 1):
        page.evaluate(CHANGE, [1000 + seed, False])
        page.wait_for_function("() => document.getElementById('drawing').dataset.shapes > 200")
        busy.append(page.evaluate(CHANGE, [seed, True])[0])
    for when, seconds in (("at rest", rested), ("in mid-run", busy)):
        print(f"First shapes after a change {when}: {median(seconds):.2f} s", end="")
        print(f" (median; at worst {max(seconds):.2f} s)")
    ratio = median(shown / own for shown, own in zip(whole, alone, strict=True))
    print(
        f"A default run: {median(whole):.2f} s, {ratio:.2f} times the API's {median(alone):.2f} s"
    )


def memory(page: Any, server: psutil.Process, count: int) -> None:
    def after(seeds: range) -> float:
        for seed in seeds:
            with page.expect_request("**/runs?*"):
                type_in(page, seed=seed)
        page.wait_for_selector(FINISHED)
        return server.memory_info().rss / 1e6

    before = after(range(2000, 2000 + count // 10))
    grown = after(range(3000, 3000 + count))
    searches = page.evaluate("async () => (await (await fetch('gallery')).json()).searches")
    print(f"After {count} quick changes: {searches} searches, {before:.0f} MB then {grown:.0f} MB")


def many_shapes(page: Any, count: int) -> None:
    def report(doing: str) -> None:
        gaps = page.evaluate("() => gaps.splice(0)")
        print(f"{count:,} shapes, {doing}: frames {median(gaps):.0f} ms apart", end="")
        print(f" (median; at worst {max(gaps):.0f} ms)")

    page.evaluate(WATCH_FRAMES)
    type_in(page, triangles=count)
    page.wait_for_selector(FINISHED)
    report("being found")
    page.click("#play")
    page.wait_for_selector("#play[aria-label^=Replay]")
    report("replayed")
    page.hover("#stage")
    for _ in range(20):
        page.mouse.wheel(0, -50)
    page.wait_for_selector(FINISHED)
    report("zoomed")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", nargs="?", type=Path, default=EXAMPLE)
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--changes", type=int, default=200)
    parser.add_argument("--shapes", type=int, default=10_000)
    options = parser.parse_args()
    with running_studio(options.picture) as (address, process), chromium() as browser:
        page = browser.new_page(viewport={"width": 1360, "height": 860})
        page.set_default_timeout(600_000)
        page.goto(address)
        page.wait_for_selector(FINISHED)
        changes(page, options.picture, options.runs)
        memory(page, psutil.Process(process.pid), options.changes)
        many_shapes(page, options.shapes)


if __name__ == "__main__":
    main()
