"""The project's files, and what its pages hold."""

from functools import cache
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
FOLDERS = (".ci", ".github", "benchmarks", "docs", "examples", "kernels", "src", "tests")
FILES = sorted(
    path.relative_to(ROOT).as_posix()
    for found in (ROOT.iterdir(), *((ROOT / folder).rglob("*") for folder in FOLDERS))
    for path in found
    if path.is_file() and "__pycache__" not in path.parts
)
PAGES = [name for name in FILES if name.endswith(".md")]


@cache
def tokens(page):
    """A page's blocks in order, each followed by the links, code and text inside it."""
    blocks = MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))
    return [token for block in blocks for token in (block, *(block.children or ()))]
