"""Reads and writes the rules of AnyBURL, SAFRAN and PyClause.

A line has the number of predictions, the correct ones, the confidence, and a rule like `h(X,Y) <= r(Y,X)`.
"""

import re
from dataclasses import replace
from functools import lru_cache

from kbgraph.errors import InputError
from kbgraph.formats.rules import syntax
from kbgraph.formats.rules.syntax import InexpressibleError, excerpt
from kbgraph.rules.clause import Atom, Clause, constant, entity_of, is_variable
from kbgraph.rules.rule import Rule

ARROW = re.compile(r"\)\s*(?:<=|:-|⇐)")

_ITSELF = "me_myself_i"  # AnyBURL's name for "the other argument again"
# Constants may hold commas and brackets, so an atom ends only where the next one can begin.
_BETWEEN_ATOMS = re.compile(r"(?<=\)),(?:\s+|(?=[^(),]+\())")
# A terminal turns tabs into spaces, and a spreadsheet into semicolons or commas.
_PASTED_NUMBERS = re.compile(r"^(\d+)[ ;,]+(\d+)[ ;,]+(\d(?:[.,]\d+)?(?:[eE]-?\d+)?)[ ;,]+(?!\s*\d*\t)")
_ATOM = re.compile(r"([^(]+)\(\s*(?:([A-Z])\s*,(.+)|(.+),\s*([A-Z])\s*)\)")
_UNWRITABLE_PREDICATE = re.compile(r"^$|[\s(),]")
_UNWRITABLE_ENTITY = re.compile(rf"^.?$|\s|^[A-Z],|\),[^(),]+\(|{ARROW.pattern}|^{_ITSELF}$|^<.*>$")

_NO_PATH = "have a body that is not one path from the head's variable, to its other one if it has two"
_BAD_NAME = "have a name that it would misread, such as one with a space or of one character"


def parse_line(line: str, *, by_amie: bool = False) -> Rule:
    """A rule with or without its three numbers.

    With `-ofmt anyburl`, AMIE puts its PCA body size first, and lets variables take the same entity.
    """
    *numbers, text = syntax.cells_of(_PASTED_NUMBERS.sub("\\1\t\\2\t\\3\t", line.strip()))
    if len(numbers) not in (0, 3):
        raise InputError(f"an AnyBURL rule has 4 tab-separated columns, not {len(numbers) + 1}")
    rule = syntax.rule_without_measures(_clause(text), "amie" if by_amie else "anyburl", distinct=not by_amie)
    if not numbers:
        return rule
    syntax.number(numbers[2], "confidence")
    predicted = syntax.count(numbers[0], "body size")
    correct = syntax.count(numbers[1], "support")
    if by_amie:
        return syntax.check_counts(replace(rule, support=correct, pca_body_size=predicted))
    return syntax.check_counts(replace(rule, support=correct, body_size=predicted))


def _clause(text: str) -> Clause:
    sides = ARROW.split(text)
    if len(sides) != 2:
        raise InputError("an AnyBURL rule needs one <= between its head and its body")
    body = sides[1].strip().removesuffix(".")
    return syntax.clause_of(
        _atom(sides[0] + ")"), list(map(_atom, _BETWEEN_ATOMS.split(body) if body else []))
    )


def _atom(text: str) -> Atom:
    found = _ATOM.fullmatch(text.strip())
    if not found or not (found[3] or found[4]).strip():
        raise InputError(
            f"{excerpt(text)} is not an atom such as r(X,A), where a variable is one capital letter"
        )
    subject = (found[2] or found[4]).strip()
    target = (found[3] or found[5]).strip()
    subject, target = target if subject == _ITSELF else subject, subject if target == _ITSELF else target
    return Atom(_term(subject), found[1].strip(), _term(target))


def _term(word: str) -> str:
    if len(word) == 1 and "A" <= word <= "Z":
        return "?" + word
    return constant(word[1:-1] if word[0] == "<" and word[-1] == ">" else word)


def anyburl_line(rule: Rule) -> str:
    head = rule.head
    body, names = _path(rule.clause)

    def term(value: str) -> str:
        return names[value] if is_variable(value) else _entity(value)

    atoms = [
        f"{_predicate(atom.predicate)}({term(atom.subject)},{term(atom.object)})" for atom in (head, *body)
    ]
    return f"{rule.body_size}\t{rule.support}\t{rule.confidence:.6f}\t{atoms[0]} <= {', '.join(atoms[1:])}"


def _path(clause: Clause) -> tuple[list[Atom], dict[str, str]]:
    """The body in order from the head's first variable, and a letter for each variable."""
    if clause.configuration:
        raise InexpressibleError("are associations")
    if clause.types:
        raise InexpressibleError("have types")
    names = {term: name for term, name in zip(clause.head[::2], "XY", strict=True) if is_variable(term)}
    if not names or clause.head.subject == clause.head.object:
        raise InexpressibleError("have no variable in the head, or the same one twice")
    at, *goal = names
    left = list(clause.body)
    path = []
    letters = iter("ABCDEFGH")
    while left:
        steps = [atom for atom in left if at in atom[::2]]
        if len(steps) != 1 or not is_variable(at) or at in goal or steps[0].subject == steps[0].object:
            raise InexpressibleError(_NO_PATH)
        left.remove(steps[0])
        path += steps
        at = steps[0].object if steps[0].subject == at else steps[0].subject
        if is_variable(at) and at not in names:
            names[at] = next(letters)
    if goal and at not in goal:
        raise InexpressibleError(_NO_PATH)
    return path, names


@lru_cache(maxsize=1 << 16)
def _predicate(name: str) -> str:
    if _UNWRITABLE_PREDICATE.search(name):
        raise InexpressibleError(_BAD_NAME)
    return name


def _entity(term: str) -> str:
    if _UNWRITABLE_ENTITY.search(entity_of(term)):
        raise InexpressibleError(_BAD_NAME)
    return entity_of(term)
