"""Cypher that finds the node of a name, for scripts that users run themselves: no parameters and no APOC."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from hashlib import sha256
from typing import Any

from kbgraph.cypher import quote
from kbgraph.graph.node_descriptions import DESCRIPTION_LIMITS
from kbgraph.graph.node_names import Address, Description, address_of, description_of

# Neo4j cannot index a text of more than 8,164 bytes.
_MAX_URI_BYTES = 8000
# A name holds a date, time or duration as its text.
_TEMPORAL = re.compile(r"[+-]?\d{4,}-\d\d-\d\d|\d\d:\d\d|P[-\dT]", re.ASCII)
# A value that a name leaves out, such as an embedding.
_UNDESCRIBED = (
    "CASE WHEN {0} IS :: LIST<ANY> THEN size({0}) > {items} OR any(item IN {0} WHERE "
    "NOT item IS :: STRING | INTEGER | FLOAT | BOOLEAN OR size(toStringOrNull(item)) > {text}) "
    "ELSE coalesce(toStringOrNull({0}), 'NaN') IN ['NaN', 'Infinity', '-Infinity'] END"
)


def match_node(name: str, keys: Mapping[str, str], variable: str = "node", *, accepted: bool = False) -> str:
    """A MATCH clause that binds `variable`. It may end in a WHERE, so go on with WITH or another clause.

    `keys` are the graph's, and empty for RDF. With `accepted`, an accepted proposal names the node, so it is
    found even after edits. Without, nodes that are alike in every property and relationship all match.
    """
    description = description_of(name)
    if description and not accepted:
        pattern, conditions = _described(variable, description)
        return f"MATCH {pattern} WHERE {' AND '.join(conditions)}"
    label, key, value = address_of(name, keys) or Address("Resource", "uri", stored_uri(name))
    return f"MATCH {_pattern(variable, [label] if label else [], {key: value})}"


def stored_uri(name: str) -> str:
    """The value of `uri` on the node of an RDF entity."""
    encoded = name.encode()
    return name if len(encoded) <= _MAX_URI_BYTES else f"urn:kbgraph:sha256:{sha256(encoded).hexdigest()}"


def cypher_literal(value: object) -> str:
    """A text, number, truth value, None or list of them. The result is on one line."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(cypher_literal, value))}]"
    if isinstance(value, float):
        return repr(value).replace("e+", "e") if math.isfinite(value) else f"toFloat('{json.dumps(value)}')"
    # Cypher expands \uXXXX before anything else, so a backslash and a u must not stand side by side.
    return json.dumps(value, ensure_ascii=False).replace("\\\\u", "\\\\\\u0075")


def _pattern(variable: str, labels: Sequence[str], properties: Mapping[str, Any]) -> str:
    pairs = ", ".join(
        f"{cypher_identifier(key)}: {cypher_literal(value)}" for key, value in properties.items()
    )
    listed = "".join(f":{cypher_identifier(label)}" for label in labels)
    return f"({variable}{listed}{f' {{{pairs}}}' if pairs else ''})"


def cypher_identifier(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) else quote(name)


def _described(variable: str, description: Description) -> tuple[str, list[str]]:
    labels = [label for label in (description.label, *description.other_labels) if label]
    pattern, conditions = _exactly(variable, labels, description.properties)
    conditions += _links(variable, description)
    return pattern, conditions


def _exactly(variable: str, labels: Sequence[str], properties: Mapping[str, Any]) -> tuple[str, list[str]]:
    plain = {}
    conditions = []
    for key, value in properties.items():
        stored = f"{variable}.{cypher_identifier(key)}"
        if value is None:
            conditions.append(_UNDESCRIBED.format(stored, **DESCRIPTION_LIMITS))
        elif isinstance(value, dict) and "point" in value:
            conditions.append(f"[{stored}.x, {stored}.y] = {cypher_literal(value['point'])}")
        elif isinstance(value, dict):
            conditions.append(f"{stored} STARTS WITH {cypher_literal(value['starts'])}")
            conditions.append(f"size(toStringOrNull({stored})) = {int(value['size'])}")
        elif isinstance(value, str) and _TEMPORAL.match(value):
            conditions.append(f"toStringOrNull({stored}) = {cypher_literal(value)}")
        else:
            plain[key] = value
    conditions.append(f"size([key IN keys({variable}) WHERE NOT key STARTS WITH 'kb_']) = {len(properties)}")
    conditions.append(f"size(labels({variable})) = {len(labels)}")
    return _pattern(variable, labels, plain), conditions


def _links(variable: str, description: Description) -> Iterator[str]:
    link = f"{variable}_link"
    other = f"{variable}_neighbour"
    is_own = f"{link}.kb_amended IS NULL"
    for kind, is_outgoing, labels, key, value in description.links:
        if key is None:
            end, conditions = _exactly(other, labels, value)
        else:
            end, conditions = _pattern(other, labels, {key: value}), []
        arrow = ("-[{}]->" if is_outgoing else "<-[{}]-").format(f"{link}:{cypher_identifier(kind)}")
        yield f"EXISTS {{ ({variable}){arrow}{end} WHERE {' AND '.join([is_own, *conditions])} }}"
    if description.degree is not None:
        arrows = (f"-[{link}]->", f"<-[{link}]-")
        counts = (f"COUNT {{ ({variable}){arrow}() WHERE {is_own} }}" for arrow in arrows)
        yield f"{' + '.join(counts)} = {description.degree}"
