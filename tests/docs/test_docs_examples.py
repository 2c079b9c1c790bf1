"""Every example in a page or in --help is run, in order, at a small size.

An example is a line of an `sh` block, a `python` block, or a whole `psolisa ...` command in
backticks. conftest.py lists the files that it may use. To excuse one that no test can run, tell the
reader why: end its line, or begin its block, with a comment such as `# needs a GPU`. A command that
is not run must still use options that exist.
"""

import re
import shlex

import pytest
import typer
from manual import PAGES, ROOT, tokens

from psolisa.cli import make_app

APP = typer.main.get_command(make_app([]))
EXCUSE = r"# needs \w"
# Never run: set-up, whatever names an address, and benchmarks, which have their own tests.
SET_UP = r"(make|pip|uv|python3? -m|git|npm|dask|cd|source|\.) "
ELSEWHERE = re.compile(rf"^{SET_UP}|://|--scheduler|^python benchmarks/")
PLACEHOLDER = re.compile(r"(?<![\w#])[A-Z]+\b|\.\.\.")


def commands_in(block):
    """Lines, joined where a backslash or an open quote carries on."""
    command = ""
    for line in block.splitlines(keepends=True):
        command += line
        try:
            words = shlex.split(command, comments=True)
        except ValueError:
            continue
        if not line.endswith("\\\n"):
            yield from [command.strip()] if words else []
            command = ""
    assert not command, "a command does not end"


def examples_in(page):
    """Each shell command with whether it can run, and the page's Python as one script."""
    commands, script = {}, ""
    for token in tokens(page):
        text, excused = token.content, re.match(EXCUSE, token.content)
        if token.type == "fence":
            assert token.info, f"name the language of this block in {page.name}:\n{text}"
        if token.type == "fence" and token.info == "python" and not excused:
            script += text
        elif token.type == "fence" and token.info in ("sh", "bash", "shell"):
            commands |= dict.fromkeys(commands_in(text), not excused)
        elif token.type == "code_inline" and re.match(r"psolisa |python \w+/", text):
            only_a_name = text.removeprefix("psolisa ") in APP.commands
            commands.setdefault(text, not only_a_name and not PLACEHOLDER.search(text))
    return commands, script


def unknown_options(command):
    words = shlex.split(command, comments=True)
    if words[0] != "psolisa":
        return []
    parameters = [*APP.params, *APP.commands.get(words[1], APP.commands["approximate"]).params]
    known = {"--help"}.union(*(each.opts + each.secondary_opts for each in parameters))
    return [word for word in words if re.match(r"--\w", word) and word.split("=")[0] not in known]


def try_out(shell, command, runs=True):
    if runs and not re.search(EXCUSE, command) and not ELSEWHERE.search(command):
        shell(command)
    else:
        assert unknown_options(command) == [], command


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples_in(ROOT / page))])
def test_the_examples_of_a_page(shell, page):
    commands, script = examples_in(ROOT / page)
    for command, runs in commands.items():
        try_out(shell, command, runs)
    if script:
        assert "://" not in script, "excuse a block that names an address"
        # From a file, since worker processes may import it again.
        shell("cat > example.py && python example.py", script)


@pytest.mark.parametrize("name", ["", *APP.commands])
def test_the_examples_of_a_help(shell, name):
    shown = shell(f"psolisa {name} --help")
    assert not re.search(r"\{[A-Za-z.]+\}", shown)
    examples = re.findall(r"^ +(psolisa .*)", shown.partition("Examples:")[2], re.MULTILINE)
    assert examples
    for command in examples:
        try_out(shell, command)


def test_the_scene_file_example_opens(shell, tmp_path):
    page = tokens(ROOT / "docs/scene-file.md")
    (tmp_path / "a.json").write_text(next(t.content for t in page if t.info == "json"))
    assert "<polygon" in shell("psolisa render a.json -o -")


@pytest.mark.parametrize("command", ["psolisa absent.jpg", "psolisa batch --nope # needs a GPU"])
def test_a_wrong_example_is_noticed(shell, command):
    with pytest.raises(AssertionError, match=command):
        try_out(shell, command)
