"""Reads and writes rules as AMIE prints them: terms two spaces apart, then tab-separated measures."""

import re
from collections.abc import Sequence
from functools import lru_cache

from kbgraph.errors import InputError
from kbgraph.formats.rules import syntax
from kbgraph.formats.rules.syntax import VARIABLE, InexpressibleError
from kbgraph.formats.rules.text_rules import parse_text
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.rules.clause import Atom, Clause, constant, entity_of, is_variable
from kbgraph.rules.rule import Rule

COLUMNS = (
    *("rule", "headcoverage", "confidence", "pcaconfidence"),
    *("support", "bodysize", "pcabodysize", "functionalvariable"),
)
_SYNONYMS = {"positiveexamples": "support"}
_ARROW = re.compile(r"(?<!\S)=>(?!\S)")
_WRITABLE = re.compile(r"\S+(?: \S+)*")


def header_columns(line: str) -> tuple[str, ...] | None:
    """The columns that a header names: AMIE's, or that of our own TSV."""
    names = [re.sub(r"[\W_]", "", cell).lower() for cell in line.split("\t")]
    return tuple(_SYNONYMS.get(name, name) for name in names) if "rule" in names and len(names) > 1 else None


def parse_line(line: str, columns: Sequence[str] = COLUMNS) -> Rule:
    """A rule with or without measures. Its text may also be the canonical one."""
    values = syntax.cells_of(line.rstrip())
    if len(values) == 1:
        return _bare_rule(values[0])
    if len(values) < min(len(columns), len(COLUMNS)) - (columns[-1] == "functionalvariable"):
        raise InputError(f"the rule has {len(values)} tab-separated columns in place of {len(columns)}")
    cells = dict(zip(columns, values, strict=False))
    text = cells.get("rule", "")
    method = cells.get("method")
    if method:  # our own TSV, which escapes its cells
        text = re.sub(r"\\(.)", lambda found: {"t": "\t", "n": "\n", "r": "\r"}.get(found[1], found[1]), text)
    atoms = None if method else _spaced_atoms(text)
    clause = syntax.clause_of(atoms[-1], atoms[:-1]) if atoms else parse_text(text)
    support, body_size, pca_body_size = (
        syntax.count(cells.get(name.replace(" ", "").lower(), "0"), name)
        for name in ("support", "body size", "PCA body size")
    )
    head_size = syntax.head_size_from(support, syntax.number(cells.get("headcoverage", "0"), "head coverage"))
    # Some versions print the variable's number: -1 is ?a, -2 is ?b.
    named = cells.get("functionalvariable", "")
    named = {"-1": "?a", "-2": "?b"}.get(named, named)
    variable = syntax.functional_variable(
        clause, subject=named != (atoms[-1] if atoms else clause.head).object
    )
    counts = (support, body_size, pca_body_size, head_size)
    distinct = method in ("cycles", "paths", "anyburl")
    return syntax.check_counts(
        Rule(clause, clause.render(str), method or "amie", *counts, variable, distinct)
    )


def _bare_rule(text: str) -> Rule:
    if atoms := _spaced_atoms(text):
        return syntax.rule_without_measures(syntax.clause_of(atoms[-1], atoms[:-1]), "amie")
    return syntax.rule_without_measures(parse_text(text))


def _spaced_atoms(text: str) -> list[Atom] | None:
    """The body and then the head, if the text is spaced as AMIE does it. Names may then hold anything."""
    sides = [re.split(r"  +", side.strip()) if side.strip() else [] for side in _ARROW.split(text)]
    if len(sides) != 2 or len(sides[0]) % 3 or len(sides[1]) != 3:
        return None
    words = sides[0] + sides[1]
    if any(
        is_variable(word) and (place % 3 == 1 or not VARIABLE.fullmatch(word))
        for place, word in enumerate(words)
    ):
        return None
    return [Atom(_term(s), _bare(p), _term(o)) for s, p, o in zip(*[iter(words)] * 3, strict=True)]


def _term(word: str) -> str:
    return word if is_variable(word) else constant(_bare(word))


def _bare(word: str) -> str:
    return word[1:-1] if word[0] == "<" and word[-1] == ">" else word


def amie_line(rule: Rule) -> str:
    shares = (
        f"{share:.9f}".rstrip("0").rstrip(".")
        for share in (rule.head_coverage, rule.confidence, rule.pca_confidence)
    )
    counts = map(str, (rule.support, rule.body_size, rule.pca_body_size))
    return "\t".join((_text(rule.clause), *shares, *counts, rule.functional_variable))


def _text(clause: Clause) -> str:
    if clause.configuration:
        raise InexpressibleError("are associations")
    types = (Atom(variable, RDF_TYPE, constant(name)) for variable, name in clause.types)
    return "".join(f"{_atom(atom)}  " for atom in (*clause.body, *types)) + f" => {_atom(clause.head)}"


def _atom(atom: Atom) -> str:
    subject, target = (term if is_variable(term) else _name(entity_of(term)) for term in atom[::2])
    return f"{subject}  {_name(atom.predicate)}  {target}"


@lru_cache(maxsize=1 << 16)
def _name(name: str) -> str:
    if not _WRITABLE.fullmatch(name) or " => " in name:
        raise InexpressibleError("have a name with => or with other white space than single spaces")
    return f"<{name}>" if " " in name or name[0] in '?<#{["' or name == "=>" else name
