"""Writes constraints as a Cypher script: a query for the exceptions of each, and what Neo4j can enforce."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

from kbgraph.constraints.constraint import Constraint
from kbgraph.formats.constraints.cypher_terms import CypherTerms
from kbgraph.formats.constraints.graph_vocabulary import ColumnName, GraphVocabulary, NotExpressibleError
from kbgraph.graph.node_patterns import cypher_identifier, cypher_literal
from kbgraph.graph.vocabulary import XSD

Clauses = list[str]

_HEADER = "// A query for each constraint that kbgraph learned. Each row is an exception.\n"
_ENFORCED = (
    "// These hold without exception. Creating them makes Neo4j refuse every write that would break one.\n"
)
_ENTERPRISE = "// These hold too, but need Neo4j Enterprise Edition. Remove the slashes to create them.\n"
_PROPERTY_TYPES = {
    "string": "STRING",
    "integer": "INTEGER",
    "double": "FLOAT",
    "boolean": "BOOLEAN",
    "date": "DATE",
}
_MAX_INDEXED_BYTES = 300  # a longer text may have been read in part, and Neo4j's indexes have a limit
# Cypher expands \uXXXX even in a comment, and simple clients split a script at every semicolon.
_UNSAFE_IN_COMMENT = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029;]|\\(?=u)")


def cypher_text(constraints: Sequence[Constraint], vocabulary: GraphVocabulary) -> str:
    terms = CypherTerms(vocabulary)
    parts = [_HEADER, *(_commented_query(constraint, terms) for constraint in constraints)]
    holding = list(_enforceable(constraints, terms))
    if unique := [_creation(each, terms, "IS UNIQUE") for each in holding if _is_unique(each, terms)]:
        parts.append(_ENFORCED + "".join(f"{statement};\n" for statement in unique))
    others = [_creation(each, terms, test) for each in holding if (test := _enterprise_test(each, terms))]
    if safe := [statement for statement in others if not _UNSAFE_IN_COMMENT.search(statement)]:
        parts.append(_ENTERPRISE + "".join(f"// {statement};\n" for statement in safe))
    return "\n".join(parts)


def exceptions_query(constraint: Constraint, terms: CypherTerms) -> str:
    if constraint.family not in _FAMILIES:
        raise NotExpressibleError(f"the family {constraint.family} has no query")
    return "\n".join(_FAMILIES[constraint.family](_QueryWriter(constraint, terms)))


def _commented_query(constraint: Constraint, terms: CypherTerms) -> str:
    counts = f"{constraint.exceptions:,} of {constraint.cases:,} cases were exceptions"
    comment = f"// {constraint.id}: {_UNSAFE_IN_COMMENT.sub(' ', constraint.text)} ({counts})\n"
    try:
        return f"{comment}{exceptions_query(constraint, terms)};\n"
    except NotExpressibleError as error:
        return f"{comment}// No query, as {error}.\n"


def _enforceable(constraints: Iterable[Constraint], terms: CypherTerms) -> Iterator[Constraint]:
    """Those on one property of one label that hold for all its values, placeholders included."""
    for each in constraints:
        has_label = each.scope is not None and terms.vocabulary.stored_labels.get(each.scope, each.scope)
        is_exact = not each.exceptions and not each.learned.get("ignored")
        if has_label and is_exact and each.terms.get("target") == "property":
            yield each


def _is_unique(constraint: Constraint, terms: CypherTerms) -> bool:
    """Neo4j compares whole lists, and holds 1 and 1.0 to be equal."""
    use = terms.vocabulary.use_of(constraint.predicate)
    is_plain = use.is_single and len(use.datatypes) == 1 and use.longest <= _MAX_INDEXED_BYTES
    return constraint.family == "unique" and is_plain


def _enterprise_test(constraint: Constraint, terms: CypherTerms) -> str | None:
    if constraint.family == "required":
        return "IS NOT NULL"
    if constraint.family == "datatype" and terms.vocabulary.use_of(constraint.predicate).is_single:
        types = [_PROPERTY_TYPES.get(name.removeprefix(XSD), "") for name in constraint.learned["datatypes"]]
        return f"IS :: {' | '.join(types)}" if all(types) else None
    return None


def _creation(constraint: Constraint, terms: CypherTerms, test: str) -> str:
    label = terms.label(str(constraint.scope))
    value = terms.property("node", constraint.predicate)
    return f"CREATE CONSTRAINT IF NOT EXISTS FOR (node:{label}) REQUIRE {value} {test}"


class _QueryWriter:
    """Writes one constraint's query. It returns `subject` and `object`, or else `node` and what it has."""

    def __init__(self, constraint: Constraint, terms: CypherTerms) -> None:
        self._constraint = constraint
        self._cypher = terms
        self._key = constraint.predicate
        self._terms = constraint.terms
        self._learned = constraint.learned
        self._ignored: Sequence[str] = constraint.learned.get("ignored", [])

    @property
    def _column(self) -> ColumnName:
        return ColumnName.of(self._constraint)

    @property
    def _type(self) -> str:
        return self._cypher.type(self._key)

    def _relationships(self, *clauses: str) -> Clauses:
        return [f"MATCH (subject)-[:{self._type}]->(object)", *clauses, "RETURN DISTINCT subject, object"]

    def _nodes(self, *clauses: str) -> Clauses:
        return [*self._cypher.scope(self._constraint), *clauses]

    def _values(self, test: str, kind: str | None = None, also_bound: str = "") -> Clauses:
        of_kind = f"{self._cypher.is_kind('value', kind, self._key)} AND " if kind else ""
        values = self._cypher.values(self._key, self._ignored)
        return self._nodes(
            f"UNWIND {values} AS value",
            f"WITH node, value{also_bound} WHERE {of_kind}{test}",
            "RETURN DISTINCT node, value",
        )

    def _in_wrong_order(self, kept: str, smaller: str, greater: str) -> Clauses:
        first, second = (
            self._cypher.comparable(f"{each}[0]", self._learned["kind"]) for each in ("first", "second")
        )
        return [
            f"WITH {kept}, {smaller} AS first, {greater} AS second",
            f"WHERE size(first) = 1 AND size(second) = 1\n  AND {first}\n    > {second}",
        ]

    def ends(self) -> Clauses:
        misfits = [
            f"({self._cypher.has_labels(end)} AND NOT {self._cypher.has_any_label(end, labels)})"
            for end in ("subject", "object")
            if (labels := self._learned[f"{end}_labels"])
        ]
        return self._relationships("WHERE " + "\n  OR ".join(misfits))

    def no_loops(self) -> Clauses:
        return self._relationships("WHERE subject = object")

    def one_way(self) -> Clauses:
        return self._relationships(f"WHERE subject <> object AND (object)-[:{self._type}]->(subject)")

    def no_cycles(self) -> Clauses:
        path = f"MATCH shortestPath((object)-[:{self._type}*]->(subject))"
        return self._relationships("WHERE subject <> object", "WITH DISTINCT subject, object", path)

    def no_repeats(self) -> Clauses:
        return self._relationships("WITH subject, object, count(*) AS copies WHERE copies > 1")

    def exclusion(self) -> Clauses:
        start, end = ("object", "subject") if self._terms["inverse"] else ("subject", "object")
        return self._relationships(f"WHERE ({start})-[:{self._cypher.type(self._terms['other'])}]->({end})")

    def linked_order(self) -> Clauses:
        ends = ("subject", "object") if self._terms["smaller"] == "subject" else ("object", "subject")
        values = (self._cypher.distinct_values(self._terms["property"], self._ignored, end) for end in ends)
        return self._relationships(*self._in_wrong_order("subject, object", *values))

    def required_label(self) -> Clauses:
        pattern = self._cypher.neighbours(self._column, "")
        return [f"MATCH {pattern}", f"WHERE NOT {self._cypher.has_labels('node')}", "RETURN DISTINCT node"]

    def required(self) -> Clauses:
        return self._nodes(f"WHERE NOT {self._cypher.has(self._column, self._ignored)}", "RETURN node")

    def required_with(self) -> Clauses:
        given, own = (
            self._cypher.has(column, self._ignored)
            for column in (ColumnName.from_record(self._terms["given"]), self._column)
        )
        return self._nodes(f"WHERE {given} AND NOT {own}", "RETURN node")

    def at_most_one(self) -> Clauses:
        values = self._cypher.distinct(self._column, self._ignored)
        return self._nodes(f"WITH node, {values} AS values", "WHERE size(values) > 1", "RETURN node, values")

    def datatype(self) -> Clauses:
        return self._values(f"NOT {self._cypher.is_kind('value', self._learned['kind'], self._key)}")

    def placeholder(self) -> Clauses:
        return self._values(self._cypher.is_among("value", self._learned["values"], self._key))

    def pattern(self) -> Clauses:
        return self._values(f"NOT value =~ {cypher_literal(self._learned['regex'])}", "text")

    def spelling(self) -> Clauses:
        seen = f"value IN {cypher_literal(list(self._learned['replacements']))}"
        alike = "size(value) > 1 AND toLower(trim(value)) IN [each IN accepted | toLower(trim(each))]"
        test = f"NOT value IN accepted\n  AND ({seen} OR {alike})"
        return self._values(test, "text", f", {cypher_literal(self._learned['values'])} AS accepted")

    def range(self) -> Clauses:
        if self._learned.get("kind") == "date":
            year = f"toInteger(left({self._cypher.comparable('value', 'date')}, 4))"
            low, high = (cypher_literal(self._learned[side]) for side in ("min", "max"))
            return self._values(f"NOT {low} <= {year} <= {high}")
        number = (
            self._cypher.comparable("value", "number")
            if self._learned.get("as_text")
            else "toFloat(toString(value))"
        )
        tests = [
            f"{number} {sign} {cypher_literal(float(self._learned[side]))}"
            for side, sign in (("min", "<"), ("max", ">"))
            if self._learned[side] is not None
        ]
        return self._values(f"({' OR '.join(tests)})", None if self._learned.get("as_text") else "number")

    def order(self) -> Clauses:
        values = (
            self._cypher.distinct_values(key, self._ignored) for key in (self._key, self._terms["before"])
        )
        return self._nodes(
            *self._in_wrong_order("node", *values), "RETURN node, first[0] AS first, second[0] AS second"
        )

    def unique(self) -> Clauses:
        values = self._cypher.distinct(self._column, self._ignored)
        return self._nodes(
            f"WITH node, {values} AS values WHERE size(values) = 1",
            "WITH values[0] AS value, collect(node) AS nodes WHERE size(nodes) > 1",
            "UNWIND nodes AS node",
            "RETURN node, value",
        )

    def dependency(self) -> Clauses:
        given = ColumnName.from_record(self._terms["given"])
        allowed = self._learned.get("allowed", {})
        table = {key: [value, *allowed.get(key, ())] for key, value in self._learned["table"].items()}
        given_text, givens = self._cypher.identity(given, "given", table)
        value_text, texts = self._cypher.identity(self._column, "value", set(chain(*table.values())))
        entries = (
            f"{cypher_identifier(givens[key])}: {cypher_literal([texts[value] for value in values])}"
            for key, values in table.items()
        )
        expected = f"{{{', '.join(entries)}}}[{given_text}]"
        return self._compared_with(
            given, expected, f"any(value IN values WHERE NOT {value_text} IN expected)"
        )

    def copy(self) -> Clauses:
        text = self._cypher.text("given")
        theirs = self._cypher.values(self._terms["neighbour_property"], node="other")
        return self._compared_with(
            ColumnName.from_record(self._terms["given"]),
            f"split({text}, ' ')[0]" if self._terms["first_word"] else text,
            f"any(other IN values WHERE [value IN {theirs} | {self._cypher.text('value')}] <> [expected])",
        )

    def _compared_with(self, given: ColumnName, expected: str, differs: str) -> Clauses:
        is_lacking = f"\n  OR NOT {self._cypher.has(self._column)}" if self._learned["complete"] else ""
        return self._nodes(
            f"WITH node, {self._cypher.distinct(given, self._ignored)} AS found WHERE size(found) = 1",
            "WITH node, found[0] AS given",
            f"WITH node, {expected} AS expected WHERE expected IS NOT NULL",
            f"WITH node, expected, {self._cypher.distinct(self._column, self._ignored)} AS values",
            f"WHERE {differs}{is_lacking}",
            "RETURN node, values, expected",
        )


_FAMILIES: dict[str, Callable[[_QueryWriter], Clauses]] = {
    "ends": _QueryWriter.ends,
    "no_loops": _QueryWriter.no_loops,
    "one_way": _QueryWriter.one_way,
    "no_cycles": _QueryWriter.no_cycles,
    "no_repeats": _QueryWriter.no_repeats,
    "exclusion": _QueryWriter.exclusion,
    "linked_order": _QueryWriter.linked_order,
    "required_label": _QueryWriter.required_label,
    "required": _QueryWriter.required,
    "required_with": _QueryWriter.required_with,
    "at_most_one": _QueryWriter.at_most_one,
    "datatype": _QueryWriter.datatype,
    "placeholder": _QueryWriter.placeholder,
    "pattern": _QueryWriter.pattern,
    "misplaced": _QueryWriter.pattern,
    "spelling": _QueryWriter.spelling,
    "range": _QueryWriter.range,
    "order": _QueryWriter.order,
    "unique": _QueryWriter.unique,
    "dependency": _QueryWriter.dependency,
    "copy": _QueryWriter.copy,
}
