"""Writes property axioms as an OWL 2 ontology in Turtle, each annotated with its rule's measures."""

from collections.abc import Iterator, Sequence

from kbgraph.formats.terms import Literal, format_literal, iri_of
from kbgraph.graph.vocabulary import OWL, RDF, RDFS
from kbgraph.rules.chains import Hop
from kbgraph.rules.property_axioms import Axiom

_PREFIXES = {"kb": "urn:kbgraph:measure:", "owl": OWL, "rdf": RDF, "rdfs": RDFS}
_MEASURES = {
    "support": "kb:support",
    "body_size": "kb:bodySize",
    "confidence": "kb:confidence",
    "pca_confidence": "kb:pcaConfidence",
    "weight": "kb:weight",
    "path_confidence": "kb:pathConfidence",
    "three_hop_confidence": "kb:threeHopConfidence",
}


def owl_lines(axioms: Sequence[Axiom]) -> Iterator[str]:
    yield from (f"@prefix {prefix}: <{namespace}> ." for prefix, namespace in _PREFIXES.items())
    yield "\n[] a owl:Ontology .\n"
    yield from (f"{name} a owl:AnnotationProperty ." for name in ("kb:rule", *_MEASURES.values()))
    names = sorted({name for axiom in axioms for name in axiom.rule.clause.predicates})
    yield from (f"<{iri_of(name)}> a owl:ObjectProperty ." for name in names)
    for number, axiom in enumerate(axioms, 1):
        yield ""
        yield from _axiom_lines(axiom, f"_:n{number}")


def _axiom_lines(axiom: Axiom, node: str) -> Iterator[str]:
    """A list or an inverse is one labelled `node`, since the axiom and its annotation must share it."""
    head = f"<{iri_of(axiom.property)}>"
    first = f"<{iri_of(axiom.hops[0].predicate)}>"
    if axiom.kind in ("transitive", "symmetric"):
        triple = head, "rdf:type", f"owl:{axiom.kind.title()}Property"
    elif axiom.kind == "inverse":
        triple = first, "owl:inverseOf", head
    elif axiom.kind == "property-chain":
        triple = head, "owl:propertyChainAxiom", node
        start, *rest = map(_expression, axiom.hops)
        yield f"{node} rdf:first {start} ; rdf:rest ( {' '.join(rest)} ) ."
    elif axiom.hops[0].backward:
        triple = first, "rdfs:subPropertyOf", node
        yield f"{node} owl:inverseOf {head} ."
    else:
        triple = first, "rdfs:subPropertyOf", head
    yield " ".join(triple) + " ."

    record = axiom.to_record()
    notes = [
        *map("owl:annotated{} {}".format, ("Source", "Property", "Target"), triple),
        f"rdfs:comment {format_literal(Literal(axiom.rule.name))}",
        f"kb:rule {format_literal(Literal(axiom.rule.id))}",
        *(f"{name} {_number(record[key])}" for key, name in _MEASURES.items() if record.get(key) is not None),
    ]
    yield " ;\n    ".join(["[] a owl:Axiom", *notes]) + " ."


def _expression(hop: Hop) -> str:
    name = f"<{iri_of(hop.predicate)}>"
    return f"[ owl:inverseOf {name} ]" if hop.backward else name


def _number(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.6f}"
