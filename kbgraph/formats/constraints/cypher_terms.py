"""The pieces of Cypher that stand for a graph's labels, values and neighbours, as Neo4j stores them."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.literal_values import KIND_OF_DATATYPE, KINDS, NUMBER_REGEX
from kbgraph.formats.constraints.graph_vocabulary import ColumnName, GraphVocabulary, NotExpressibleError
from kbgraph.graph.node_names import address_of, description_of
from kbgraph.graph.node_patterns import cypher_identifier, cypher_literal, stored_uri
from kbgraph.graph.vocabulary import XSD

_TYPES = {
    "text": "STRING",
    "number": "INTEGER | FLOAT",
    "boolean": "BOOLEAN",
    "date": "DATE | LOCAL DATETIME | ZONED DATETIME",
}
_ISO_DATE = r"(?s)[0-9]{4}-[01][0-9]-[0-3][0-9]([T Z+-].*)?"
_FLOATS = {XSD + "double", XSD + "float", XSD + "decimal"}
_FLOAT_TEXT = re.compile(r"[-+]?(\d+\.\d*(e[-+]?\d{1,3})?|\d+e[-+]?\d{1,3})", re.ASCII | re.IGNORECASE)


class CypherTerms:
    """Gives patterns and expressions for a property graph, or for triples that `kbgraph import` stored."""

    def __init__(self, vocabulary: GraphVocabulary) -> None:
        self.vocabulary = vocabulary
        self.is_property_graph = vocabulary.keys is not None

    def label(self, name: str) -> str:
        stored = self.vocabulary.stored_labels.get(name, name)
        if stored is None:
            raise NotExpressibleError("its class is not stored as a label")
        return cypher_identifier(stored)

    def type(self, predicate: str) -> str:
        return cypher_identifier(self.vocabulary.stored_types.get(predicate, predicate))

    def property(self, node: str, key: str, prefix: str = "") -> str:
        return f"{node}.{cypher_identifier(prefix + self.vocabulary.stored_keys.get(key, key))}"

    def has_labels(self, node: str) -> str:
        return f"size(labels({node})) > {0 if self.is_property_graph else 1}"

    def has_any_label(self, node: str, labels: Iterable[str]) -> str:
        return f"{node}:{'|'.join(map(self.label, labels))}"

    def neighbours(self, column: ColumnName, other: str = "other") -> str:
        """The pattern from `node` to the other ends of a column of relationships."""
        arrow = "<-[:{}]-" if column.target == "incoming relationship" else "-[:{}]->"
        label = f":{self.label(column.other_label)}" if column.other_label else ""
        return f"(node){arrow.format(self.type(column.predicate))}({other}{label})"

    def scope(self, constraint: Constraint) -> list[str]:
        """The clauses that bind `node` to each node of the constraint's scope."""
        if constraint.scope is not None:
            return [f"MATCH (node:{self.label(constraint.scope)})"]
        having = " OR ".join(self.has(ColumnName.from_record(each)) for each in constraint.terms["having"])
        if self.is_property_graph:
            is_owners = "none(label IN labels(node) WHERE label =~ 'Kb[A-Z].*')"
            return ["MATCH (node)", f"WHERE ({having}) AND {is_owners}", "WITH node"]
        return ["MATCH (node:Resource)", f"WHERE {having}", "WITH node"]

    def has(self, column: ColumnName, ignored: Sequence[str] = ()) -> str:
        if column.is_property:
            return f"size({self.values(column.predicate, ignored)}) > 0"
        return f"EXISTS {{ {self.neighbours(column, '')} }}"

    def values(self, key: str, ignored: Sequence[str] = (), node: str = "node") -> str:
        """A list, whether the property holds one value, several or none."""
        listed = f"coalesce([] + {self.property(node, key)}, [])"
        return f"[each IN {listed} WHERE NOT {self.is_among('each', ignored, key)}]" if ignored else listed

    def distinct(self, column: ColumnName, ignored: Sequence[str] = ()) -> str:
        """A list of the column's values or neighbours, each once."""
        if not column.is_property:
            return f"COLLECT {{ MATCH {self.neighbours(column)} RETURN DISTINCT other }}"
        return self.distinct_values(column.predicate, ignored)

    def distinct_values(self, key: str, ignored: Sequence[str] = (), node: str = "node") -> str:
        values = self.values(key, ignored, node)
        if self.vocabulary.use_of(key).is_single and not self.is_property_graph:
            return values
        return f"COLLECT {{ UNWIND {values} AS item RETURN DISTINCT item }}"

    def is_among(self, value: str, texts: Sequence[str], key: str) -> str:
        return f"{self.text(value)} IN {cypher_literal([self.stored_text(text, key) for text in texts])}"

    def text(self, value: str) -> str:
        return f"toString({value})"

    def stored_text(self, text: str, key: str) -> str:
        """A literal's text as `toString` gives it, which has its own spelling of floats."""
        if _FLOATS.isdisjoint(self.vocabulary.use_of(key).datatypes) or not _FLOAT_TEXT.fullmatch(text):
            return text
        number = float(text)
        if number == 0 or 1e-3 <= abs(number) < 1e7:
            return repr(number)
        digits, _, exponent = f"{Decimal(repr(number)).normalize():e}".partition("e")
        return f"{digits}{'' if '.' in digits else '.0'}E{int(exponent or 0)}"

    def is_kind(self, value: str, kind: str, key: str, node: str = "node") -> str:
        """An import stores some typed literals as text, and keeps their datatypes in a second property."""
        if kind not in _TYPES:
            return f"NOT ({' OR '.join(self.is_kind(value, each, key, node) for each in _TYPES)})"
        stored = f"{value} IS :: {_TYPES[kind]}"
        if self.is_property_graph or self.vocabulary.use_of(key).kinds == {"text"}:
            return f"({stored})"
        exact = f"coalesce({self.property(node, key, 'kb_exact__')}, [])"
        is_typed = f"""term STARTS WITH '"' + {self.text(value)} + '"^^'"""
        if kind == "text":
            return f"({stored} AND none(term IN {exact} WHERE {is_typed}))"
        names = [
            name.removeprefix(XSD) for name, of_kind in KIND_OF_DATATYPE.items() if KINDS[of_kind] == kind
        ]
        has_datatype = f"term =~ '(?s).*XMLSchema#({'|'.join(names)})>'"
        return f"({stored} OR any(term IN {exact} WHERE {is_typed} AND {has_datatype}))"

    def comparable(self, value: str, kind: str) -> str:
        """The number or the day that a value is or spells, or else null."""
        text = self.text(value)
        if kind == "number":
            return f"CASE WHEN {text} =~ {cypher_literal(NUMBER_REGEX)} THEN toFloat({text}) END"
        return f"CASE WHEN {text} =~ {cypher_literal(_ISO_DATE)} THEN left({text}, 10) END"

    def identity(self, column: ColumnName, value: str, names: Iterable[str]) -> tuple[str, dict[str, str]]:
        """An expression that gives a value of the column as text, and that text for each of `names`."""
        if column.is_property:
            return self.text(value), {name: self.stored_text(name, column.predicate) for name in names}
        keys = self.vocabulary.keys
        if keys is None:
            return f"{value}.uri", {name: stored_uri(name) for name in names}
        texts = {}
        labels = set()
        for name in names:
            address = None if description_of(name) else address_of(name, keys)
            if address is None:
                raise NotExpressibleError("it names nodes that have no key")
            labels.add(address.label)
            texts[name] = f"{address.label}:{self.stored_text(str(address.value), address.key)}"
        cases = (
            f"WHEN {self.has_any_label(value, [label])} "
            f"THEN {cypher_literal(label + ':')} + {self.text(self.property(value, key))}"
            for label, key in keys.items()
            if label in labels
        )
        return f"coalesce(CASE {' '.join(cases)} END, '')", texts
