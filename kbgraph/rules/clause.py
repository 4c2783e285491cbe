"""What a rule says, in one canonical form, whoever wrote or found it."""

import hashlib
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from kbgraph.errors import InputError

INNER_VARIABLES = ("?z", "?w", "?v", "?u", "?t", "?s")

_BARE_WORD = re.compile(r"(?!=>|where$)[^\s,<>?\\&∧⇒\"'()][^\s,<>\\]*")
_CONSTANT_RANK = 99
_QUOTED_TEXT = re.compile(r'"(?:[^"\\]|\\.)*"')
_MAX_LITERAL_LENGTH = 200


class Atom(NamedTuple):
    """One triple pattern of a rule, such as `?a livesIn London`.

    A subject or object that starts with "?" is a variable. Any other is made by `constant`.
    """

    subject: str
    predicate: str
    object: str


def is_variable(term: str) -> bool:
    return term[:1] == "?"


def constant(entity: str) -> str:
    """The term for an entity: its name, in angle brackets only if it could be mistaken."""
    return f"<{entity}>" if entity[:1] in "?<" else entity


def entity_of(term: str) -> str:
    return term[1:-1] if term[:1] == "<" else term


def is_literal(term: str) -> bool:
    """For the terms of associations: no other rule has literals."""
    return term[:1] == '"'


def short_literal(term: str) -> str:
    """A literal as people see it: in quotes, without its datatype or language."""
    found = _QUOTED_TEXT.match(term)
    text = found[0] if found else term
    return text if len(text) <= _MAX_LITERAL_LENGTH else text[: _MAX_LITERAL_LENGTH - 2] + '…"'


class Clause(NamedTuple):
    """A rule without its measures: if every atom of the body holds, so does the head.

    Build one with `canonical` or `association`, so that equal rules are equal tuples with equal text.
    """

    head: Atom
    body: tuple[Atom, ...]
    types: tuple[tuple[str, str], ...] = ()  # variable, class
    configuration: str = ""  # of an association, such as "subject-predicate"

    @property
    def text(self) -> str:
        return self.render(quoted, str)

    @property
    def id(self) -> str:
        return "r" + hashlib.sha256(self.text.encode()).hexdigest()[:15]

    @property
    def has_variable_predicates(self) -> bool:
        """In a clause either every predicate is a variable or none is, whatever its name looks like."""
        return self.configuration.endswith(("-subject", "-object"))

    @property
    def predicates(self) -> set[str]:
        return set() if self.has_variable_predicates else {atom.predicate for atom in (self.head, *self.body)}

    def render(self, show: Callable[[str], str], show_literal: Callable[[str], str] = short_literal) -> str:
        """The rule on one line, with each predicate, entity and class as `show` gives it."""

        def term(value: str) -> str:
            if is_variable(value):
                return value
            return show_literal(value) if self.configuration and is_literal(value) else show(entity_of(value))

        verb: Callable[[str], str] = str if self.configuration and self.has_variable_predicates else show
        atoms = [f"{term(a.subject)} {verb(a.predicate)} {term(a.object)}" for a in (*self.body, self.head)]
        text = f"{', '.join(atoms[:-1])} => {atoms[-1]}"
        if self.types:
            text += " where " + ", ".join(f"{variable} is {show(name)}" for variable, name in self.types)
        return text


def canonical(head: Atom, body: Iterable[Atom], types: Iterable[tuple[str, str]] = ()) -> Clause:
    """Name the head's variables ?a and ?b and the others ?z, ?w…, and order the body from ?a towards ?b."""
    body = list(dict.fromkeys(body))
    types = list(types)
    outer = {term: name for term, name in ((head.object, "?b"), (head.subject, "?a")) if is_variable(term)}
    inner = {term for atom in body for term in atom[::2] if is_variable(term) and term not in outer}
    if len(inner) > len(INNER_VARIABLES):
        raise InputError(f"A rule can have at most {len(INNER_VARIABLES)} variables besides the head's.")

    def arrangements() -> Iterator[tuple[list[tuple[int, int, str, bool, Atom]], list[tuple[str, str]]]]:
        for order in permutations(inner):
            names = outer | dict(zip(order, INNER_VARIABLES, strict=False))
            yield (
                sorted(_placed(_renamed(atom, names)) for atom in body),
                sorted({(names[variable], name) for variable, name in types}),
            )

    atoms, typed = min(arrangements())
    return Clause(_renamed(head, outer), tuple(placed[-1] for placed in atoms), tuple(typed))


def with_type_atoms_as_types(
    head: Atom, body: Iterable[Atom], types: Iterable[tuple[str, str]], type_predicates: Collection[str]
) -> Clause:
    """`canonical` for a rule from outside, where an atom such as `?a rdf:type Person` may state a type."""
    atoms = []
    typed = list(types)
    for atom in body:
        if atom.predicate in type_predicates and is_variable(atom.subject) and not is_variable(atom.object):
            typed.append((atom.subject, entity_of(atom.object)))
        else:
            atoms.append(atom)
    for variable, _ in typed:
        if not is_variable(variable) or not any(variable in atom[::2] for atom in (head, *atoms)):
            raise InputError(f"{variable} has a type, but is not a variable of any atom.")
    return canonical(head, atoms, typed)


def why_not_joinable(clause: Clause) -> str | None:
    """What keeps the ordinary join from applying the rule, if anything."""
    if clause.configuration:
        return "it is an association"
    subject, _, target = clause.head
    if subject[:1] != "?" and target[:1] != "?":
        return "its head has no variable"
    if subject == target:
        return "its head has the same variable at both ends"
    bound = [variable for variable, _ in clause.types]
    for first, _, second in clause.body:
        if first[:1] != "?" and second[:1] != "?":
            return "an atom of its body has no variable"
        bound += (first, second)
    for term in (subject, target):
        if term[:1] == "?" and term not in bound:
            return "it is unsafe: a variable of its head is not in its body"
    return None


_RANK = {variable: rank for rank, variable in enumerate(("?a", *INNER_VARIABLES, "?b"))}


def _placed(atom: Atom) -> tuple[int, int, str, bool, Atom]:
    first = _RANK.get(atom.subject, _CONSTANT_RANK)
    second = _RANK.get(atom.object, _CONSTANT_RANK)
    if first > second:
        return second, first, atom.predicate, True, atom
    return first, second, atom.predicate, False, atom


def _renamed(atom: Atom, names: dict[str, str]) -> Atom:
    return Atom(names.get(atom.subject, atom.subject), atom.predicate, names.get(atom.object, atom.object))


@lru_cache(maxsize=1 << 16)
def quoted(name: str) -> str:
    """A name as the canonical text has it."""
    if _BARE_WORD.fullmatch(name) and "://" not in name:
        return name
    return "<" + name.replace("\\", "\\\\").replace(">", "\\>") + ">"
