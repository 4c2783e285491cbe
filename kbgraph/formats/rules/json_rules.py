"""Reads and writes rules as kbgraph's JSON records. Only `head` and `body` are required."""

import json
import math
from dataclasses import replace
from typing import Any

from kbgraph.errors import InputError
from kbgraph.formats import terms
from kbgraph.formats.rules import syntax
from kbgraph.rules.association import as_association, items_of, literal_item
from kbgraph.rules.clause import Atom, Clause, is_literal
from kbgraph.rules.rule import Rule

_COUNTS = ("support", "body_size", "pca_body_size", "head_size")
_KINDS = {
    "name": (str, "text"),
    "method": (str, "text"),
    "configuration": (str, "text"),
    "functional_variable": (str, "text"),
    "distinct": (bool, "true or false"),
    "types": (dict, "an object"),
}


def json_line(rule: Rule) -> str:
    return json.dumps(rule.to_record(), ensure_ascii=False)


def parse_record(record: Any) -> Rule:
    if not isinstance(record, dict) or not {"head", "body"} <= record.keys():
        raise InputError('a rule in JSON is an object with a "head" and a "body"')
    record = {key: value for key, value in record.items() if value is not None}
    # A data frame writes whole numbers as 2.0.
    record |= {k: int(v) for k, v in record.items() if k in _COUNTS and type(v) is float and v.is_integer()}
    _check_fields(record)
    head = _atom(record.get("head"))
    clause = _clause(head, record)
    defaults = syntax.rule_without_measures(clause).to_record()
    measures = {key: value for key, value in record.items() if key not in defaults and _is_number(value)}
    stated = {key: record[key] for key in (*_COUNTS, "name", "method", "distinct") if key in record}
    if "head_size" not in record and _is_number(record.get("head_coverage")):
        stated["head_size"] = syntax.head_size_from(record.get("support", 0), record["head_coverage"])
    if record.get("functional_variable") in head:
        stated["functional_variable"] = clause.head[head.index(record["functional_variable"])]
    return syntax.check_counts(replace(Rule.from_record(defaults | stated), measures=measures))


def _check_fields(record: dict[str, Any]) -> None:
    for key, (kind, description) in _KINDS.items():
        if key in record and not isinstance(record[key], kind):
            raise InputError(f'"{key}" must be {description}')
    for key in _COUNTS:
        if type(record.get(key, 0)) is not int or not 0 <= record.get(key, 0) < 2**63:
            raise InputError(f'"{key}" must be a whole number, 0 or more')
    if not isinstance(record.get("body"), list):
        raise InputError('"body" must be a list of atoms')
    if not all(isinstance(name, str) for name in record.get("types", {}).values()):
        raise InputError('"types" must give the name of a class for each variable')
    try:
        json.dumps(record, ensure_ascii=False).encode()
    except UnicodeEncodeError:
        raise InputError("a name has half of a surrogate pair") from None


def _clause(head: Atom, record: dict[str, Any]) -> Clause:
    body = list(map(_atom, record["body"]))
    configuration = record.get("configuration")
    if not configuration:
        return syntax.clause_of(head, body, record.get("types", {}).items())
    clause = as_association(head, body, variable_predicates=not configuration.endswith("-predicate"))
    if clause is None or clause.configuration != configuration:
        raise InputError(f"the atoms are not those of a {syntax.excerpt(configuration)} association")
    consequent, antecedents = items_of(clause)
    for item in filter(is_literal, (consequent, *antecedents) if clause.has_variable_predicates else ()):
        literal = terms.parse_literal(item)
        if literal is None or not item.startswith(literal_item(literal.text, None, None)):
            raise InputError(f"{syntax.excerpt(item)} is not a literal")
    return clause


def _atom(value: Any) -> Atom:
    if not (isinstance(value, list) and len(value) == 3 and all(isinstance(t, str) and t for t in value)):
        raise InputError(f"an atom is a list of three names, not {syntax.excerpt(json.dumps(value))}")
    for term in value[::2]:
        if term[0] == "<" and term[-1] != ">":
            raise InputError(f"{syntax.excerpt(term)} is never closed")
    return Atom(*value)


def _is_number(value: Any) -> bool:
    return abs(value) < 2**63 if type(value) is int else type(value) is float and math.isfinite(value)
