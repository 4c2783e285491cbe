"""Writes association rules ("who has a birthPlace has a party") as clauses, and reads them back.

A *configuration* groups one part of the triples, the target, by another, the context. Every atom has the
same variable as its context, an *item* as its target, and a variable of its own as the third part:

    subject-predicate    ?a birthPlace ?z => ?a party ?b
    subject-object       ?a ?q Honolulu => ?a ?p USA
"""

import json
from collections.abc import Iterable, Sequence
from functools import cache

from kbgraph.errors import InputError
from kbgraph.graph.vocabulary import RDF, XSD
from kbgraph.rules.clause import INNER_VARIABLES, Atom, Clause, constant, is_literal, is_variable, quoted

SUBJECT, PREDICATE, OBJECT = range(3)
PARTS = ("subject", "predicate", "object")
PREDICATE_RULES = "subject-predicate"
OBJECT_RULES = "subject-object"

HEAD_VARIABLES = ("?a", "?p", "?b")
_INNER_PREDICATES = ("?q", "?r", "?s", "?t", "?u", "?v")


@cache
def parts_of(configuration: str) -> tuple[int, int]:
    """Where in a triple the context and the target are."""
    context, target = configuration.split("-")
    return PARTS.index(context), PARTS.index(target)


def association(configuration: str, consequent: str, antecedents: Iterable[str]) -> Clause:
    """An item is a predicate's name, or a term from `entity_item` or `literal_item`."""
    context, target = parts_of(configuration)
    free = 3 - context - target
    variables = _INNER_PREDICATES if free == PREDICATE else INNER_VARIABLES
    items = sorted(set(antecedents))
    if len(items) > len(variables):
        raise InputError(f"An association can have at most {len(variables)} atoms in its body.")
    terms = list(HEAD_VARIABLES)
    terms[target] = consequent
    head = Atom(*terms)
    body = []
    for item, variable in zip(items, variables, strict=False):
        terms[target] = item
        terms[free] = variable
        body.append(Atom(*terms))
    return Clause(head, tuple(body), (), configuration)


def items_of(clause: Clause) -> tuple[str, list[str]]:
    """The consequent and the antecedents."""
    target = parts_of(clause.configuration)[1]
    return clause.head[target], [atom[target] for atom in clause.body]


def as_association(head: Atom, body: Sequence[Atom], *, variable_predicates: bool) -> Clause | None:
    """The association that these atoms spell, whatever their variables are called. None if there is none."""
    atoms = (head, *body)
    columns = list(zip(*atoms, strict=True))
    variables = [
        len(atoms) * variable_predicates if part == PREDICATE else sum(map(is_variable, column))
        for part, column in enumerate(columns)
    ]
    if not body or sorted(variables) != [0, len(atoms), len(atoms)]:
        return None
    target = variables.index(0)
    context, free = sorted({0, 1, 2} - {target}, key=lambda part: len(set(columns[part])))
    if len(set(columns[context])) > 1 or len({head[context], *columns[free]}) <= len(atoms):
        return None
    return association(f"{PARTS[context]}-{PARTS[target]}", head[target], columns[target][1:])


def entity_item(name: str) -> str:
    return f"<{name}>" if is_literal(name) else constant(name)


def literal_item(text: str, datatype: str | None, language: str | None) -> str:
    """As in N-Triples."""
    term = json.dumps(text, ensure_ascii=False)
    if language:
        return f"{term}@{language}"
    return term if datatype in (None, XSD + "string", RDF + "langString") else f"{term}^^{quoted(datatype)}"
