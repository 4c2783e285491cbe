"""`kbgraph rules show`: explains one rule with its measures and examples."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.commands.rules.score import distinct_option
from kbgraph.cli.file_arguments import file_at, files_argument
from kbgraph.cli.open_graph import open_database, open_graph
from kbgraph.cli.output import print_json, print_lines, print_tsv
from kbgraph.cli.terminal import one_line
from kbgraph.errors import InputError
from kbgraph.rules.rule import Rule

if TYPE_CHECKING:
    from kbgraph.analysis.explain_rule import RuleExplanation

_ID = re.compile(r"r[0-9a-f]{1,15}")
_KINDS = ("example", "counter-example", "prediction")


@click.command("show")
@click.argument("rule")
@files_argument
@click.option("--top", type=click.IntRange(min=0), default=5, show_default=True, help="Cases of each kind.")
@click.option(
    "--rules",
    "rule_file",
    type=click.Path(exists=True, dir_okay=False),
    help="Look the id up in this rule file.",
)
@distinct_option
@shared.graph_options
@shared.threads_option
@shared.format_option()
def command(
    rule: str,
    files: tuple[str, ...],
    top: int,
    rule_file: str | None,
    distinct: bool | None,
    format_name: str,
    **options: Any,
) -> None:
    """One rule's measures, examples, counter-examples and new predictions.

    RULE is an id or the start of one, or a rule typed in kbgraph's syntax, AMIE's or AnyBURL's. Relations
    and entities may go by their last segment or label. With FILES, an id is one that `kbgraph mine FILES`
    prints.

    \b
    Examples:
      kbgraph rules show r3f2a
      kbgraph rules show "?a marriedTo ?z, ?z livesIn ?b => ?a livesIn ?b" facts.ttl
      kbgraph rules show "spouse(X,Y) <= spouse(Y,X)"
    """
    from kbgraph.analysis.explain_rule import explain_rule
    from kbgraph.analysis.mine_rules import Miner
    from kbgraph.formats.rules.read_rules import parse_rule, read_rule_file

    chosen = shared.given(options, in_memory=bool(files))
    typed = rule.strip()
    found = None
    if not _ID.fullmatch(typed):
        found = parse_rule(typed)
    elif rule_file:
        found = _with_id(typed, read_rule_file(file_at(rule_file)), f"{rule_file} has no rule {typed}.")
    elif not files:
        with open_database() as database:
            found = _with_id(typed, database.rules(id=typed), f"No stored rule has the id {typed}.")
    with open_graph(files, literals=bool(found and found.clause.configuration), **chosen) as context:
        missing = f"Mining the files with the defaults gives no rule {typed}. Type the rule, or give --rules."
        found = found or _with_id(typed, Miner("horn", {}).mine(context), missing)
        explanation = explain_rule(context, found, top=top, distinct=distinct)

    if format_name == "json":
        print_json([explanation.to_record()])
    elif format_name == "tsv":
        kinds = zip(
            _KINDS, (explanation.examples, explanation.counter_examples, explanation.predictions), strict=True
        )
        print_tsv(
            ("case", "subject", "predicate", "object"), ((k, *c.fact) for k, cases in kinds for c in cases)
        )
    else:
        print_lines(one_line(line) for line in _lines(explanation))


def _with_id(start: str, rules: Iterable[Rule], missing: str) -> Rule:
    matches = [rule for rule in rules if rule.id.startswith(start)]
    if not matches:
        raise InputError(missing)
    if len(ids := {rule.id for rule in matches}) > 1:
        raise InputError(f"{len(ids):,} rules have an id that starts with {start}. Give more of it.")
    return min(matches, key=lambda rule: (rule.method != "horn", rule.method == "ranking", rule.method))


def _lines(explanation: RuleExplanation) -> Iterator[str]:
    rule = explanation.rule
    yield rule.name
    yield f"  {rule.id}, {rule.method}" + (", variables take different entities" if rule.distinct else "")
    if rule.text != rule.name:
        yield f"  {rule.text}"
    yield ""
    yield from _association_measures(rule) if rule.clause.configuration else _measures(rule)
    for name, value in rule.measures.items():
        yield f"Its {name.replace('_', ' ')} is {value:,.{0 if isinstance(value, int) else 3}f}."

    titles = ("Examples", "Counter-examples", "New predictions")
    kinds = (explanation.examples, explanation.counter_examples, explanation.predictions)
    for title, cases, total in zip(titles, kinds, explanation.totals, strict=True):
        if cases:
            yield ""
            yield f"{title} ({len(cases):,} of {total:,})"
        for case in cases:
            yield f"  {explanation.in_words(case.fact)}"
            yield "      because  " + ";  ".join(map(explanation.in_words, case.because))
            if case.instead:
                yield "      but      " + ";  ".join(map(explanation.in_words, case.instead))


def _measures(rule: Rule) -> Iterator[str]:
    if not rule.body_size:
        yield "The body never holds in this graph."
        return
    end = rule.functional_variable
    yield f"Cases in which the body holds: {rule.body_size:,}"
    yield f"  the graph has the fact: {rule.support:,} (support), so the confidence is {rule.confidence:.1%}"
    yield f"  it has another value for {end}: {rule.pca_body_size - rule.support:,} (counter-examples)"
    yield f"  it has no value for {end}: {rule.body_size - rule.pca_body_size:,} (new predictions)"
    if rule.pca_body_size:
        yield f"Where {end} has a value, {rule.pca_confidence:.1%} of the cases are right (PCA confidence)."
    yield f"It explains {rule.head_coverage:.1%} of the head's {rule.head_size:,} facts (head coverage)."


def _association_measures(rule: Rule) -> Iterator[str]:
    context, target = rule.clause.configuration.split("-")
    yield f"{context.capitalize()}s with the body's {target}s: {rule.body_size:,}"
    yield f"  with the head's too: {rule.support:,} (support), so the confidence is {rule.confidence:.1%}"
    yield f"  without: {rule.body_size - rule.support:,} (new predictions)"
    yield f"It explains {rule.head_coverage:.1%} of all {rule.head_size:,} with the head's (head coverage)."
