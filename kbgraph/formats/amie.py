"""Rules as AMIE prints them."""

from kbgraph.rules.clause import Atom, entity_of, is_variable
from kbgraph.rules.rule import Rule


def amie_line(rule: Rule) -> str:
    body = "".join(f"{_atom(atom)}  " for atom in rule.body)
    shares = (
        f"{share:.9f}".rstrip("0").rstrip(".")
        for share in (rule.head_coverage, rule.confidence, rule.pca_confidence)
    )
    counts = map(str, (rule.support, rule.body_size, rule.pca_body_size))
    return "\t".join((f"{body} => {_atom(rule.head)}", *shares, *counts, rule.functional_variable))


def _atom(atom: Atom) -> str:
    subject, target = (term if is_variable(term) else _name(entity_of(term)) for term in atom[::2])
    return f"{subject}  {_name(atom.predicate)}  {target}"


def _name(name: str) -> str:
    words = name.split()
    return name if words == [name] and name[0] != "?" else f"<{' '.join(words)}>"
