"""A report on stdout."""

import os
import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from kbgraph.cli.terminal import one_line

if TYPE_CHECKING:
    from kbgraph.reporting.report_text import Line

_STYLES: dict[str, dict[str, Any]] = {
    "section": {"bold": True, "underline": True},
    "cause": {"bold": True},
    "hint": {"dim": True},
}


def print_report_lines(lines: "Iterable[Line]") -> None:
    """A terminal gets long lines wrapped and titles in bold. A command stays on one line, to be copied."""
    if not sys.stdout.isatty():
        sys.stdout.writelines(one_line(line.text) + "\n" for line in lines)
        return
    width = max(60, shutil.get_terminal_size().columns)
    is_styled = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    for line in lines:
        text = one_line(line.text)
        if line.role != "hint":
            indent = " " * (len(text) - len(text.lstrip()) + 2)
            text = textwrap.fill(text, width, subsequent_indent=indent, break_on_hyphens=False)
        if is_styled and line.role in _STYLES:
            title, colon, rest = text.partition(": ") if line.role == "cause" else (text, "", "")
            text = click.style(title, **_STYLES[line.role]) + colon + rest
        click.echo(text)


def print_document(text: str) -> None:
    """A file format goes out as UTF-8, whatever the locale. A terminal gets no control characters."""
    if sys.stdout.isatty():
        text = "\n".join(map(one_line, text.split("\n")))
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
