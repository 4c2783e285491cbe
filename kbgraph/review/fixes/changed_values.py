"""Works out what a property holds once its wrong values are removed or replaced."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from kbgraph.formats.terms import XSD_STRING, Literal, language_literal
from kbgraph.graph.long_values import shortened
from kbgraph.graph.vocabulary import RDF, XSD
from kbgraph.proposals.proposal import Proposal
from kbgraph.review.fixes.script_text import temporal_text
from kbgraph.store.graph.property_values import EXACT_PREFIX, literals_in, properties_for
from kbgraph.store.graph.relationship_values import stored_values, typed_value
from kbgraph.store.graph.token_map import TokenMap
from kbgraph.store.results.finding_addresses import SHORTENED


class UnfitSuggestionError(Exception):
    """A suggested value that cannot be stored. The message says why."""


def literals_of(properties: Mapping[str, Any], key: str, token_map: TokenMap) -> set[Literal]:
    """The literals that a node has under a key, from the values that the driver gives."""
    value = properties.get(key)
    if value is None:
        return set()
    exact = properties.get(EXACT_PREFIX + key)
    texts = [temporal_text(item) for item in (value if isinstance(value, list) else [value])]
    literals = literals_in({"temporal": texts} if any(texts) else value, exact)
    return literals if exact else set(map(token_map.unmarked, literals))


def stored_as(key: str, literals: set[Literal], token_map: TokenMap) -> dict[str, Any]:
    """An RDF property and its companion. None stands for one that is not there."""
    if not literals:
        return dict.fromkeys((key, EXACT_PREFIX + key))
    return token_map.properties_for(key, literals)


def doubts(finding: Proposal, literal: Literal) -> bool:
    """Whether this is the value that the reviewer saw."""
    if finding.object not in (literal.text, shortened(literal.text)):
        return False
    repair = finding.repair
    if repair is None or not (repair.language or repair.datatype):
        return True
    if repair.language or literal.language:
        return (repair.language or "").lower() == (literal.language or "").lower()
    return repair.datatype == literal.datatype


def mended_literals(literals: set[Literal], findings: Sequence[Proposal]) -> set[Literal]:
    kept = {each for each in literals if not any(doubts(finding, each) for finding in findings)}
    return kept | {new for finding in findings if (new := _suggested(finding, findings))}


def mended_value(value: Any, findings: Sequence[Proposal], token_map: TokenMap) -> Any:
    """For a property graph, where a list keeps its order and its repeats."""
    items = value if isinstance(value, list) else [value]
    mended = []
    for item in items:
        [literal] = literals_of({"": item}, "", token_map)
        finding = next((each for each in findings if doubts(each, literal)), None)
        if finding is None:
            mended.append(item)
        elif suggested := _suggested(finding, findings):
            new = _native(suggested)
            if not any(type(each) is type(new) and each == new for each in items):
                mended.append(new)
    if len({type(item).__name__.lower() for item in mended}) > 1:
        raise UnfitSuggestionError("a list cannot hold values of two types")
    if not mended:
        return None
    return mended if isinstance(value, list) else mended[0]


def _suggested(finding: Proposal, findings: Sequence[Proposal]) -> Literal | None:
    """None if the value is only to be removed, as it is if its replacement was accepted as wrong too."""
    repair = finding.repair
    if finding.suggestion is None or repair is None or repair.action != "replace":
        return None
    if SHORTENED.search(finding.suggestion):
        raise UnfitSuggestionError("only the start of the suggested text is known")
    datatype = repair.suggestion_datatype or repair.datatype or XSD_STRING
    if repair.language and datatype in (RDF + "langString", XSD_STRING):
        new = language_literal(finding.suggestion, repair.language)
    else:
        new = Literal(finding.suggestion, XSD_STRING if datatype == RDF + "langString" else datatype)
    return None if any(doubts(other, new) for other in findings if other is not finding) else new


def _native(literal: Literal) -> Any:
    value = properties_for("", [literal])[""]
    if not isinstance(value, str) or literal.datatype == XSD_STRING:
        return value
    cypher_types = {XSD + "duration": ["DURATION"], XSD + "time": ["LOCAL TIME", "ZONED TIME"]}
    for cypher_type in cypher_types.get(literal.datatype, []):
        try:
            return stored_values(json.dumps({"value": typed_value(literal.text, cypher_type)}))["value"]
        except ValueError:
            continue
    raise UnfitSuggestionError(f"{literal.text!r} cannot be written as a value of its type")
