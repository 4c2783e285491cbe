"""Words for counts, findings and constraints, which the terminal and the pages share."""

import json

from kbgraph.constraints.constraint import Constraint
from kbgraph.graph.short_names import short_name
from kbgraph.proposals.proposal import Proposal

_MAX_NAME = 48
_MAX_VALUE = 40


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: list[str], limit: int) -> str:
    """Such as "a, b and 3 more"."""
    if len(names) > limit:
        names = [*names[:limit], f"{len(names) - limit:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def name_in(finding: Proposal, term: str) -> str:
    """What people call an entity or predicate of the finding."""
    return shortened(finding.labels.get(term) or short_name(term), _MAX_NAME)


def constraint_in_words(constraint: Constraint) -> str:
    held = constraint.cases - constraint.exceptions
    return f"{constraint.text.rstrip('.')} in {held:,} of {counted(constraint.cases, 'case')}"


def finding_in_words(finding: Proposal) -> str:
    """The finding and its repair, without its reason."""
    subject = name_in(finding, finding.subject)
    predicate = name_in(finding, finding.predicate)
    if finding.kind == "sameAs":
        return _pair_in_words(finding)
    if finding.kind == "synonym":
        is_inverse = finding.repair is not None and finding.repair.action == "reverse"
        return f"{subject} = {name_in(finding, finding.object)}{', reversed' if is_inverse else ''}"
    if finding.kind == "value":
        if finding.suggestion is None:
            return f"{subject}: {predicate} is {_value(finding.object)}"
        wrong, right = _from_difference(finding.object, finding.suggestion)
        return f"{subject}: {predicate} is {_value(wrong)}, should be {_value(right)}"
    if finding.kind == "gap":
        return subject + _likely_value(finding)
    return f"{subject} → {predicate} → {name_in(finding, finding.object)}{_relationship_repair(finding)}"


def what_is_lacking(gap: Proposal) -> str:
    """Such as "born", "an outgoing PART_OF" or "the label Person"."""
    target = gap.repair.target if gap.repair else "property"
    if target == "label":
        return f"the label {name_in(gap, gap.object)}"
    direction = {"relationship": "an outgoing ", "incoming relationship": "an incoming "}.get(target, "")
    return direction + name_in(gap, gap.predicate)


def _from_difference(first: str, second: str) -> tuple[str, str]:
    """Without a long start that they share, so that shortening them does not hide where they differ."""
    shared = next((at for at, sign in enumerate(first) if second[at : at + 1] != sign), len(first))
    if shared < _MAX_VALUE // 2 or max(len(first), len(second)) <= _MAX_VALUE:
        return first, second
    start = shared - _MAX_VALUE // 4
    return f"…{first[start:]}", f"…{second[start:]}"


def _pair_in_words(finding: Proposal) -> str:
    """Duplicates often have one name, and then only their keys tell them apart."""
    ends = (finding.subject, finding.object)
    names = [name_in(finding, end) for end in ends]
    if names[0] == names[1]:
        names = [f"{names[0]} ({shortened(short_name(end), _MAX_NAME)})" for end in ends]
    return " = ".join(names)


def _likely_value(gap: Proposal) -> str:
    target = gap.repair.target if gap.repair else "property"
    if not gap.object or target == "label":
        return ""
    return f": likely {_value(gap.object) if target == 'property' else name_in(gap, gap.object)}"


def _relationship_repair(finding: Proposal) -> str:
    if finding.repair and finding.repair.action == "reverse":
        return ", should be reversed"
    return "" if finding.suggestion is None else f", should be {name_in(finding, finding.suggestion)}"


def _value(text: str) -> str:
    return json.dumps(shortened(text, _MAX_VALUE), ensure_ascii=False)
