"""Writes the accepted amendments as N-Triples, Turtle with provenance, SPARQL Update or CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from kbgraph.formats.terms import Literal, format_entity, format_literal, iri_of
from kbgraph.graph.vocabulary import BLANK_PREFIX, RDF, RDFS, XSD
from kbgraph.proposals.proposal import score_text
from kbgraph.store.connection import Connection
from kbgraph.store.results.listings import Amendment, amendments

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_PREFIXES = {
    "rdf": RDF,
    "rdfs": RDFS,
    "xsd": XSD,
    "prov": "http://www.w3.org/ns/prov#",
    "kb": "urn:kbgraph:vocabulary:",
}


def _triple(amendment: Amendment) -> tuple[str, str, str]:
    subject, predicate, target = amendment.triple
    term = format_literal(amendment.literal) if amendment.literal else format_entity(target)
    return format_entity(subject), f"<{iri_of(predicate)}>", term


def _entities(amendment: Amendment) -> tuple[str, ...]:
    return amendment.triple[:1] if amendment.literal else amendment.triple[::2]


def _ntriples(accepted: Sequence[Amendment]) -> Iterator[str]:
    return (" ".join(_triple(each)) + " .\n" for each in accepted)


def _turtle(accepted: Sequence[Amendment]) -> Iterator[str]:
    def text(value: str) -> str:
        return format_literal(Literal(value))

    yield from (f"@prefix {prefix}: <{namespace}> .\n" for prefix, namespace in _PREFIXES.items())
    for each in accepted:
        proposal = each.proposal
        (subject, predicate, target) = _triple(each)
        parts = [
            f"<urn:kbgraph:proposal:{proposal.id}> a rdf:Statement, prov:Entity",
            f"rdf:subject {subject}",
            f"rdf:predicate {predicate}",
            f"rdf:object {target}",
            f'kb:score "{proposal.score!r}"^^xsd:double',
            f"prov:wasAttributedTo [ a prov:Agent ; rdfs:label {text(each.by)} ]",
            f'prov:generatedAtTime "{each.at.isoformat()}"^^xsd:dateTime',
            *([f"rdfs:comment {text(each.note)}"] if each.note else []),
            *(f"prov:wasDerivedFrom <urn:kbgraph:rule:{rule.rule}>" for rule in proposal.cited_rules),
        ]
        yield f"\n{subject} {predicate} {target} .\n" + " ;\n    ".join(parts) + " .\n"
    rules = {rule.rule: rule.name for each in accepted for rule in each.proposal.cited_rules}
    yield from (f"\n<urn:kbgraph:rule:{id_}> rdfs:label {text(name)} .\n" for id_, name in rules.items())


def _sparql(accepted: Sequence[Amendment]) -> Iterator[str]:
    yield "INSERT DATA {\n"
    for each in accepted:
        if any(end.startswith(BLANK_PREFIX) for end in _entities(each)):
            yield f"  # Left out, since an update cannot name an existing blank node: {each.proposal.id}\n"
        else:
            yield "  " + " ".join(_triple(each)) + " .\n"
    yield "}\n"


def _csv(accepted: Sequence[Amendment]) -> Iterator[str]:
    ends = ["subject", "predicate", "object"]
    rows = [[*ends, *(f"{end}_label" for end in ends), "kind", "score", "by", "at", "note", "proposal"]]
    for proposal, by, at, note, triple, _ in accepted:
        labels = [proposal.labels.get(term, term) for term in triple]
        details = [proposal.kind, score_text(proposal.score, 4), by, at.isoformat(), note or "", proposal.id]
        rows.append([*triple, *labels, *details])
    stream = io.StringIO()
    csv.writer(stream, quoting=csv.QUOTE_ALL).writerows(
        ["'" + cell if _FORMULA.match(cell) else cell for cell in row] for row in rows
    )
    yield "\ufeff" + stream.getvalue()  # without the mark, Excel does not read UTF-8


class Export(NamedTuple):
    """One format in which the amendments can be downloaded."""

    media_type: str
    write: Callable[[Sequence[Amendment]], Iterator[str]]


EXPORTS = {
    "nt": Export("application/n-triples", _ntriples),
    "ttl": Export("text/turtle", _turtle),
    "ru": Export("application/sparql-update", _sparql),
    "csv": Export("text/csv", _csv),
}


def exported_amendments(connection: Connection, format: str) -> str:
    return "".join(EXPORTS[format].write(amendments(connection)))
