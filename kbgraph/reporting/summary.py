"""The sentences of a report that say how large the graph is, and what was and was not checked."""

from collections import Counter
from collections.abc import Sequence

from kbgraph.constraints.constraint import Unchecked
from kbgraph.graph.short_names import short_name
from kbgraph.reporting.graph_report import Report
from kbgraph.reporting.wording import counted, listed, shortened

_LOOKED_FOR = {"fact": "missing relationships", "sameAs": "duplicates"}
_NAMES_LISTED = 4


def graph_size(report: Report) -> str:
    if not (schema := report.schema):
        return ""
    sizes = [
        counted(schema.nodes, "node"),
        counted(schema.relationships, "relationship"),
        counted(schema.values, "property value"),
    ]
    return listed(sizes, len(sizes))


def all_clear(report: Report) -> str:
    """For a report without findings. Where nothing could be learned, it must not sound like good news."""
    if report.constraints:
        return "Nothing was found."
    return "No constraint could be checked, so this says little about the graph."


def what_was_checked(report: Report) -> list[str]:
    sentences = []
    if report.constraints:
        families = Counter(each.family.replace("_", " ") for each in report.constraints)
        named = ", ".join(family for family, _ in families.most_common())
        holding = sum(not each.exceptions for each in report.constraints)
        total = counted(len(report.constraints), "constraint")
        sentences.append(f"Checked {total}, {holding:,} of them without exception: {named}.")
    if searched := [name for kind, name in _LOOKED_FOR.items() if kind in report.kinds]:
        sentences.append(f"Looked for {listed(searched, len(searched))}.")
    if report.unchecked:
        sentences.append(too_few_cases(report.unchecked))
    sentences += [
        f"Did not look for {_LOOKED_FOR[kind]}, which takes longer on this graph: add --kind {kind}."
        for kind in report.skipped
    ]
    if report.decided:
        sentences.append(f"Left out {counted(report.decided, 'finding')} that a reviewer has decided.")
    return sentences


def too_few_cases(unchecked: Sequence[Unchecked]) -> str:
    largest_first = sorted(unchecked, key=lambda each: -each.cases)
    names = [f"{shortened(short_name(each.name), 30)} ({each.cases:,})" for each in largest_first]
    return f"Too few cases to check: {listed(names, _NAMES_LISTED)}."
