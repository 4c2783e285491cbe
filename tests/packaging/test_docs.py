import os
import re
import subprocess
import sys
from pathlib import Path

import click
import pytest

from kbgraph.cli.main import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pages_with("python")
def test_python_examples_run(page, connection, tmp_path, monkeypatch):
    """A page's examples build on each other, and carry their own assertions."""
    monkeypatch.chdir(tmp_path)
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {})


@pages_with("console")
def test_sessions_print_what_they_show(page, connection, tmp_path):
    """A line of `...` stands for any lines. `down` is left out, since the other tests need the servers."""
    variables = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    steps = re.findall(r"^\$ (.*\n(?:> .*\n)*)((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.M)
    assert steps
    for command, shown in steps:
        if command.startswith("kbgraph down"):
            continue
        script = ["bash", "-ec", command.replace("\n> ", "\n")]
        result = subprocess.run(script, cwd=tmp_path, env=variables, capture_output=True, encoding="utf-8")
        assert result.returncode == 0, f"{command}{result.stderr}"
        pattern = ".*".join(map(re.escape, re.split(r"^\.\.\.\n", shown, flags=re.M)))
        assert re.fullmatch(pattern, result.stdout, re.DOTALL), f"{command}{result.stdout}"


@pages_with("cypher")
def test_cypher_examples_are_valid(page, connection):
    for block in blocks(page, "cypher"):
        for query in re.split(r";.*\n", block):
            if query.strip() and not query.startswith("("):  # a pattern that only illustrates
                connection.write("EXPLAIN " + query)


def commands(command=main, path=()):
    yield path, command
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from commands(command.get_command(context, name), (*path, name))


def test_every_command_in_the_manual_and_the_help_has_its_options():
    known = dict(commands())
    texts = [*map(text_of, PAGES), *(command.help or "" for command in known.values())]
    lines = [line for text in texts for line in re.findall(r"(?:^[ $]*|`)kbgraph ([^`\n#|>]+)", text, re.M)]
    # Sentences start with the name too, and an example in the help may be followed by a remark.
    examples = [line.split("  ")[0] for line in lines if (line.split()[0],) in known]
    assert len(examples) > 150
    for example in examples:
        words = example.split()
        path = max((path for path in known if tuple(words[: len(path)]) == path), key=len)
        default = {("rules",): "list", ("evaluate",): "hidden"}.get(path)
        taking = known[(*path, default) if default else path].params
        flags = {flag for option in taking for flag in (*option.opts, *option.secondary_opts)}
        assert {word for word in words if word.startswith("--")} <= {*flags, "--help"}, example


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", text_of(page)):
            linked = page.parent / target if target else page
            assert linked.exists(), f"{page.name} links to {target}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", text_of(linked).lower(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
                assert anchor in anchors, f"{page.name} links to {target}#{anchor}"
