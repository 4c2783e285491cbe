"""Spells out the running command with other flags, for hints that can be pasted into a shell."""

import os
import shlex
import subprocess
from collections.abc import Collection

import click

from kbgraph.cli.terminal import CONTROL_CHARACTERS

_ARGUMENTS = "kbgraph.arguments"


class RepeatableCommand(click.Command):
    """Keeps its arguments as they were typed, for `same_command`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[_ARGUMENTS] = list(args)
        return super().parse_args(ctx, args)


def same_command(*added: str, without: Collection[str] = ()) -> str:
    """The running command with the arguments `added`, and `without` some flags and their values."""
    context = click.get_current_context()
    takes_value = {
        flag: not option.is_flag
        for option in context.command.params
        if isinstance(option, click.Option)
        for flag in option.opts
    }
    kept: list[str] = []
    after_flags: list[str] = []
    typed = iter(context.meta[_ARGUMENTS])
    for word in typed:
        if word == "--":
            after_flags = [word, *typed]
            break
        words = [word, next(typed)] if takes_value.get(word) else [word]
        if word.partition("=")[0] not in without:
            kept += words
    return " ".join(map(shell_word, ["kbgraph", str(context.command.name), *kept, *added, *after_flags]))


def shell_word(text: str) -> str:
    """Quoted so that a shell takes it as one word, and a terminal shows it as it is."""
    if os.name == "nt":
        return subprocess.list2cmdline([text])
    if text.isprintable() and not CONTROL_CHARACTERS.search(text):
        return shlex.quote(text)
    return "$'" + "".join(map(_escaped_byte, os.fsencode(text))) + "'"


def _escaped_byte(byte: int) -> str:
    return chr(byte) if 32 <= byte < 127 and chr(byte) not in "\\'" else f"\\x{byte:02x}"
