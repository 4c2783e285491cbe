"""Formats rules as the lines of a file in a chosen format."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator

from kbgraph.errors import InputError
from kbgraph.formats.rules.amie_rules import amie_line
from kbgraph.formats.rules.anyburl_rules import anyburl_line
from kbgraph.formats.rules.syntax import InexpressibleError
from kbgraph.rules.rule import Rule

_log = logging.getLogger("kbgraph")

_TITLES = {"amie": "AMIE's format", "anyburl": "AnyBURL's format", "json": "JSON"}


def check_rule_format(name: str) -> None:
    if not isinstance(name, str) or name not in _TITLES:
        raise InputError(f"Unknown rule format {name!r}. Choose one of: {', '.join(_TITLES)}.")


def rule_lines(rules: Iterable[Rule], format_name: str) -> Iterator[str]:
    """Leaves out the rules that the format cannot express, and warns of them at the end."""
    line_of = amie_line if format_name == "amie" else anyburl_line
    if format_name == "json":
        from kbgraph.formats.rules.json_rules import json_line as line_of
    left_out: Counter[str] = Counter()
    examples: dict[str, Rule] = {}
    written = counted_otherwise = 0
    for rule in rules:
        try:
            yield line_of(rule)
        except InexpressibleError as error:
            left_out[str(error)] += 1
            examples.setdefault(str(error), rule)
        else:
            written += 1
            counted_otherwise += rule.distinct != (format_name == "anyburl")

    title = _TITLES[format_name]
    for reason, count in left_out.items():
        _log.warning(
            f"Left out {count:,} of {written + left_out.total():,} rules: {title} cannot express rules that "
            f"{reason}, such as `{examples[reason].name}`. JSON holds every rule."
        )
    if counted_otherwise and format_name != "json":
        how = "without" if format_name == "anyburl" else "with"
        _log.info(
            f"{counted_otherwise:,} of the rules were counted {how} --distinct, unlike what {title} implies."
        )
