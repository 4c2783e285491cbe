"""The public functions that read, write and score files of rules."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from kbgraph.errors import InputError
from kbgraph.graph.read_options import ReadOptions, as_names

if TYPE_CHECKING:
    from kbgraph.analysis.score_rules import ScoredRules
    from kbgraph.formats.triple_sources import Source
    from kbgraph.rules.rule import Rule

    RuleSource = str | os.PathLike[str] | Iterable[Rule | str]


def read_rules(path: str | os.PathLike[str]) -> list[Rule]:
    """The rules of a file in AMIE's format, AnyBURL's or our JSON, with the counts that it states."""
    from kbgraph.formats.rules.read_rules import read_rule_file

    return read_rule_file(path)


def write_rules(rules: Iterable[Rule], path: str | os.PathLike[str], *, format: str = "json") -> int:
    """Write "json", "amie" or "anyburl", gzipped if `path` ends in .gz, and return how many were written.

    Rules that the format cannot express are left out, with a warning on the `kbgraph` logger.
    """
    import gzip

    from kbgraph.formats.rules.write_rules import check_rule_format, rule_lines

    check_rule_format(format)
    lines = [f"{line}\n".encode() for line in rule_lines(rules, format)]
    target, content = Path(path), b"".join(lines)
    try:
        target.write_bytes(gzip.compress(content, mtime=0) if target.suffix == ".gz" else content)
    except OSError as error:
        raise InputError(f"{target}: {error.strerror}.") from error
    return len(lines)


def score_rules(
    rules: RuleSource,
    triples: Source | Iterable[Source],
    *,
    distinct: bool | None = None,
    type_predicates: Collection[str] = (),
    threads: int | None = None,
) -> ScoredRules:
    """Count `rules` on a graph. They are the path of a rule file, or a list of rules or of their texts.

    The result is a list. Its attribute `skipped` has each rule that cannot be counted there, with the reason.
    """
    from kbgraph.analysis import score_rules as scoring
    from kbgraph.api.file_functions import context_of

    listed = listed_rules(rules)
    scored = scoring.score(
        context_of(triples, ReadOptions(as_names(type_predicates)), threads), listed, distinct=distinct
    )
    scoring.report_skipped(scored)
    return scored


def listed_rules(rules: RuleSource) -> list[Rule]:
    from kbgraph.formats.rules.read_rules import parse_rule

    if isinstance(rules, str | os.PathLike):
        return read_rules(rules)
    return [parse_rule(rule) if isinstance(rule, str) else rule for rule in rules]
