"""Parses rules as kbgraph prints them and as people type them.

For example: `?a marriedTo ?z, ?z livesIn ?b => ?a livesIn ?b`.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from kbgraph.errors import InputError
from kbgraph.formats import terms
from kbgraph.formats.rules.syntax import VARIABLE, clause_of, excerpt
from kbgraph.rules.association import as_association, entity_item, literal_item
from kbgraph.rules.clause import Atom, Clause, constant

_BRACKETED = r"<(?:[^>\\]|\\.)*>"
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<arrow>=>|⇒)
      | (?P<separator>,|∧|&&?(?=\s|\?))
      | (?P<variable>{VARIABLE.pattern})
      | (?P<bracketed>{_BRACKETED})
      | (?P<literal>"(?:[^"\\]|\\.)*"(?:@[\w-]+|\^\^(?:{_BRACKETED}|[^\s,]+))?)
      | (?P<word>[^\s<"?](?:[^\s,]|,(?=[^\s?]))*)
    )""",
    re.VERBOSE | re.DOTALL,
)


class _Token(NamedTuple):
    """One term or separator of a rule's text."""

    kind: str
    text: str


_WHERE = _Token("word", "where")


def parse_text(text: str) -> Clause:
    tokens = _tokens(text.strip())
    arrows = [position for position, token in enumerate(tokens) if token.kind == "arrow"]
    if len(arrows) != 1:
        raise InputError("a rule needs one => between its body and its head")
    after = tokens[arrows[0] + 1 :]
    where = after.index(_WHERE, 3) if _WHERE in after[3:] else len(after)
    heads = _in_threes(after[:where])
    body = _in_threes(tokens[: arrows[0]])
    if len(heads) != 1:
        raise InputError(f"a rule needs one atom after =>, not {len(heads)}")
    types = list(map(_type, _in_threes(after[where + 1 :])))
    if where < len(after) and not types:
        raise InputError("no type follows `where`")

    kinds = {predicate.kind == "variable" for _, predicate, _ in (*heads, *body)}
    if len(kinds) == 1 and not types:
        head, *atoms = (_atom(atom, in_association=True) for atom in (*heads, *body))
        if found := as_association(head, atoms, variable_predicates=True in kinds):
            return found
    if True in kinds:
        raise InputError(
            "only an association has variables as predicates, as in `?a ?q Honolulu => ?a ?p USA`"
        )
    return clause_of(_atom(heads[0]), list(map(_atom, body)), types)


def _tokens(text: str) -> list[_Token]:
    tokens = []
    position = 0
    while position < len(text):
        found = _TOKEN.match(text, position)
        if not found or not found.lastgroup:
            rest = text[position:].lstrip()
            cause = "has no name after its ?" if rest[0] == "?" else "is never closed"
            raise InputError(f"{excerpt(rest)} {cause}")
        tokens.append(_Token(found.lastgroup, found[found.lastgroup]))
        position = found.end()
    return tokens


def _in_threes(tokens: Sequence[_Token]) -> list[Sequence[_Token]]:
    """Separators may be left out, but cannot stand inside an atom."""
    groups: list[list[_Token]] = [[]]
    for token in tokens:
        if token.kind == "separator":
            groups.append([])
        else:
            groups[-1].append(token)
    for group in groups:
        if len(group) % 3:
            raise InputError(
                f"{excerpt(' '.join(token.text for token in group))} is not a subject, a predicate and an "
                "object. Put a name that has spaces in <angle brackets>"
            )
    return [group[start : start + 3] for group in groups for start in range(0, len(group), 3)]


def _type(tokens: Sequence[_Token]) -> tuple[str, str]:
    variable, verb, name = tokens
    if variable.kind != "variable" or verb.text != "is" or name.kind == "variable":
        raise InputError("a type is written as in `where ?a is Person`")
    return variable.text, _name(name)


def _atom(tokens: Sequence[_Token], *, in_association: bool = False) -> Atom:
    def term(token: _Token) -> str:
        if token.kind == "variable":
            return token.text
        if in_association and token.kind == "literal":
            return _literal(token.text)
        return (entity_item if in_association else constant)(_name(token))

    return Atom(term(tokens[0]), _name(tokens[1]), term(tokens[2]))


def _name(token: _Token) -> str:
    """Outside associations, quotes are just another way to keep a name's words together."""
    if token.kind == "bracketed":
        return re.sub(r"\\([\\>])", r"\1", token.text[1:-1])
    if token.kind == "literal" and token.text.endswith('"'):
        return re.sub(r'\\([\\"])', r"\1", token.text[1:-1])
    return token.text


def _literal(text: str) -> str:
    literal = terms.parse_literal(text)
    if literal is None:
        raise InputError(f"{excerpt(text)} is not a literal")
    return literal_item(*literal)
