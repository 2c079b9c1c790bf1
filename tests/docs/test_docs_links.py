"""Links, anchors and file references, in pages, code and comments."""

import re
from fnmatch import fnmatchcase
from itertools import pairwise
from urllib.parse import unquote, urlsplit

from manual import FILES, FOLDERS, PAGES, ROOT, tokens

TEXT = re.compile(r"\.(md|py|pyi|h|cpp|cu|mk|toml|txt|js|css|html)$|(^|/)(Makefile|run)$")
# A path from the project's top, or the end of the path of a source file or a page.
FROM_TOP = rf"(?:{'|'.join(map(re.escape, (*FOLDERS, 'psolisa')))})/[\w./*-]*[\w*/]"
SOURCE = r"[\w*][\w./*-]*\.(?:md|py|h|cpp|cu|mk|toml)\b(?![.(]\w|\()"
REFERENCE = re.compile(rf"(?<![\w./<{{}}$*-])({FROM_TOP}|{SOURCE})(?:#([\w-]+))?")
# In code, a bare name is as likely to be a variable's field or a file that a test makes.
PROSE = re.compile(r'""".*?"""|/\*.*?\*/|(?:(?<!\S)#\s|//)[^\n]*', re.DOTALL)


def anchors(page):
    """As GitHub makes them from the headings."""
    found = set()
    for opening, heading in pairwise(tokens(page)):
        if opening.type == "heading_open":
            text = "".join(child.content for child in heading.children)
            name = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
            found.add(f"{name}-{sum(a.startswith(name) for a in found)}" if name in found else name)
    return found


def links(page):
    for token in tokens(page):
        if token.type in ("link_open", "image"):
            yield token.attrs.get("href") or token.attrs["src"]
        elif token.type.startswith("html"):
            yield from re.findall(r'(?:href|src)="([^"]+)"', token.content)


def broken_links(page):
    for link in links(page):
        address = urlsplit(link)
        target = page.parent / unquote(address.path) if address.path else page
        if address.scheme:
            continue
        if not target.exists() or (address.fragment and address.fragment not in anchors(target)):
            yield link


def broken_references(text, is_page):
    prose = text if is_page else "\n".join(PROSE.findall(text))
    for name, anchor in dict.fromkeys(REFERENCE.findall(text)):
        if not re.fullmatch(FROM_TOP, name) and not name.endswith(".md") and name not in prose:
            continue
        if name.endswith(".so") or name.startswith("psolisa/kernels"):  # the build makes these
            continue
        pattern = re.sub(r"(?<=-v)N\b|\b[A-Z]{4,}\b", "*", name).rstrip("/")  # scene-vN, NAME
        matches = [f for f in FILES if fnmatchcase(f"/{f}/", f"*/{pattern}/*")]
        if not matches or (anchor and not any(anchor in anchors(ROOT / f) for f in matches)):
            yield name


def test_every_link_and_anchor_leads_somewhere():
    assert [(page, link) for page in PAGES for link in broken_links(ROOT / page)] == []


def test_every_file_that_is_mentioned_exists():
    broken = [
        (name, reference)
        for name in FILES
        if TEXT.search(name) and not name.endswith("test_docs_links.py")
        for reference in broken_references((ROOT / name).read_text("utf-8"), name in PAGES)
    ]
    assert broken == []


def test_every_page_and_picture_can_be_reached():
    linked = {
        (ROOT / page).parent.joinpath(urlsplit(link).path).resolve()
        for page in PAGES
        for link in links(ROOT / page)
    }
    shown = [name for name in FILES if name in PAGES or name.startswith("docs/images/")]
    assert [name for name in shown if (ROOT / name).resolve() not in linked] in ([], ["README.md"])


def test_the_checks_notice_what_is_broken(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# It's `here`\n[1](#its-here) [2](a.md#gone) ![3](b.png) [4](https://c.test)")
    assert list(broken_links(page)) == ["a.md#gone", "b.png"]
    code = 'x.h = "made.py"  # see docs/usage.md, docs/gone.md, docs/art.md#gone and cli/gone.py'
    assert list(broken_references(code, False)) == ["docs/gone.md", "docs/art.md", "cli/gone.py"]
