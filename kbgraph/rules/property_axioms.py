"""Reads OWL property axioms from confident rules: `?b spouse ?a => ?a spouse ?b` says "symmetric"."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from kbgraph.rules.chains import Hop, chain_of
from kbgraph.rules.rule import Rule

Kind = Literal["transitive", "symmetric", "inverse", "sub-property", "property-chain"]
KINDS: tuple[Kind, ...] = ("transitive", "symmetric", "inverse", "sub-property", "property-chain")


@dataclass(frozen=True)
class Axiom:
    """What a rule says about a property, such as that it is transitive.

    Whatever `hops` joins, `property` joins too.
    """

    kind: Kind
    property: str
    hops: tuple[Hop, ...]
    rule: Rule  # of the two behind an inverse, the less confident
    three_hop_confidence: float | None = None  # transitive: that of p ∧ p ∧ p ⇒ p, if it ever holds

    def to_record(self) -> dict[str, Any]:
        hops = [{"relation": hop.predicate, "inverse": hop.backward} for hop in self.hops]
        record = {"kind": self.kind, "property": self.property, "hops": hops, **self.rule.to_record()}
        return record | (
            {"three_hop_confidence": self.three_hop_confidence} if self.kind == "transitive" else {}
        )


def axioms_of(rules: Iterable[Rule]) -> list[Axiom]:
    """By kind, and then by name. A rule whose body is no chain states none."""
    stated = {(rule.head.predicate, hops): rule for rule in rules if (hops := chain_of(rule.clause))}
    axioms = []
    for (head, hops), rule in sorted(stated.items()):
        own = Hop(head, False)
        [first, *further] = hops
        converse = stated.get((first.predicate, (own.inverse,))) if first.backward and not further else None
        if hops == (own, own):
            axioms.append(Axiom("transitive", head, hops, rule))
        elif hops == (own.inverse,):
            axioms.append(Axiom("symmetric", head, hops, rule))
        elif converse:
            if (rule.confidence, head) < (converse.confidence, first.predicate):
                axioms.append(Axiom("inverse", head, hops, rule))
        elif not further:
            axioms.append(Axiom("sub-property", head, hops, rule))
        elif set(hops) != {own} or (head, (own, own)) not in stated:  # else transitivity implies it
            axioms.append(Axiom("property-chain", head, hops, rule))
    return sorted(axioms, key=lambda axiom: KINDS.index(axiom.kind))
