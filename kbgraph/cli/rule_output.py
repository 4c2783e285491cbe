"""Rules on stdout."""

from collections.abc import Sequence

from kbgraph.cli.output import print_json, print_lines, print_table, print_tsv
from kbgraph.rules.rule import Rule

RULE_FORMATS = ("amie", "anyburl")

_COLUMNS = (
    "id",
    "method",
    "support",
    "body_size",
    "pca_body_size",
    "head_coverage",
    "confidence",
    "pca_confidence",
)


def surest_first(rules: Sequence[Rule]) -> list[Rule]:
    """The order for people, in which a coincidence of two cases does not come first."""
    return sorted(rules, key=lambda rule: -rule.confidence_bound)


def print_rules(rules: Sequence[Rule], format_name: str) -> None:
    measures = list(dict.fromkeys(name for rule in rules for name in rule.measures))
    if format_name == "json":
        print_json(rule.to_record() for rule in rules)
    elif format_name in RULE_FORMATS:
        from kbgraph.formats.rules.write_rules import rule_lines

        print_lines(rule_lines(rules, format_name))
    elif format_name == "tsv":
        rows = (
            (*(getattr(rule, name) for name in _COLUMNS), *map(rule.measures.get, measures), rule.text)
            for rule in rules
        )
        print_tsv((*_COLUMNS, *measures, "rule"), rows)
    else:
        _print_for_people(rules, measures)


def _print_for_people(rules: Sequence[Rule], measures: list[str]) -> None:
    columns = {"id": "id", "support": "support", "coverage": "head_coverage"}
    columns |= {"confidence": "confidence", "pca": "pca_confidence"}
    if len({rule.method for rule in rules}) > 1:
        columns = {"id": "id", "method": "method"} | columns
        measures = []
    elif all(rule.clause.configuration for rule in rules):
        del columns["pca"]
    rows = (
        (*(getattr(rule, name) for name in columns.values()), *map(rule.measures.get, measures), rule.name)
        for rule in rules
    )
    print_table((*columns, *measures, "rule"), rows)
