"""What a rule says, in one canonical form, whoever wrote or found it."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from kbgraph.errors import InputError

INNER_VARIABLES = ("?z", "?w", "?v", "?u", "?t", "?s")

_BARE_WORD = re.compile(r"(?!=>|where$)[^\s,<>?\\&∧⇒\"'()][^\s,<>\\]*")
_CONSTANT_RANK = 99


class Atom(NamedTuple):
    """A subject or object that starts with "?" is a variable. Any other is made by `constant`."""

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


class Clause(NamedTuple):
    """Build one with `canonical`, so that equal rules are equal tuples with equal text and id."""

    head: Atom
    body: tuple[Atom, ...]
    types: tuple[tuple[str, str], ...] = ()  # variable, class

    @property
    def text(self) -> str:
        return self.render(_quoted)

    @property
    def id(self) -> str:
        return "r" + hashlib.sha256(self.text.encode()).hexdigest()[:15]

    @property
    def predicates(self) -> set[str]:
        return {atom.predicate for atom in (self.head, *self.body)}

    def render(self, show: Callable[[str], str]) -> str:
        """The rule on one line, with each predicate, entity and class as `show` gives it."""

        def term(value: str) -> str:
            return value if is_variable(value) else show(entity_of(value))

        atoms = [f"{term(a.subject)} {show(a.predicate)} {term(a.object)}" for a in (*self.body, self.head)]
        text = f"{', '.join(atoms[:-1])} => {atoms[-1]}"
        if self.types:
            text += " where " + ", ".join(f"{variable} is {show(name)}" for variable, name in self.types)
        return text


def canonical(head: Atom, body: Iterable[Atom], types: Iterable[tuple[str, str]] = ()) -> Clause:
    """Name the head's variables ?a and ?b and the others ?z, ?w…, and order the body from ?a towards ?b."""
    body, types = list(dict.fromkeys(body)), list(types)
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


_RANK = {variable: rank for rank, variable in enumerate(("?a", *INNER_VARIABLES, "?b"))}


def _placed(atom: Atom) -> tuple[int, int, str, bool, Atom]:
    first, second = _RANK.get(atom.subject, _CONSTANT_RANK), _RANK.get(atom.object, _CONSTANT_RANK)
    if first > second:
        return second, first, atom.predicate, True, atom
    return first, second, atom.predicate, False, atom


def _renamed(atom: Atom, names: dict[str, str]) -> Atom:
    return Atom(names.get(atom.subject, atom.subject), atom.predicate, names.get(atom.object, atom.object))


@lru_cache(maxsize=1 << 16)
def _quoted(name: str) -> str:
    if _BARE_WORD.fullmatch(name) and "://" not in name:
        return name
    return "<" + name.replace("\\", "\\\\").replace(">", "\\>") + ">"
