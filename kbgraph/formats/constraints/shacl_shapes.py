"""Writes constraints as SHACL Core shapes in Turtle, for the triples that `kbgraph export` gives."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.literal_values import KIND_OF_DATATYPE, KINDS
from kbgraph.formats.constraints.graph_vocabulary import ColumnName, GraphVocabulary, NotExpressibleError
from kbgraph.formats.terms import Literal, format_literal, iri_of
from kbgraph.graph.vocabulary import BLANK_PREFIX, RDF_TYPE, XSD

SHAPE_PREFIX = "urn:kbgraph:shape:"

Shape = list[str]  # its statements, each a predicate and an object in Turtle

_HEADER = f"""# Shapes that kbgraph learned. The name of each starts with the id of its constraint.
@prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix xsd: <{XSD}> .
@prefix kb: <{SHAPE_PREFIX}> .
"""
_IS_LITERAL = "sh:nodeKind sh:Literal"
_IS_NODE = "sh:nodeKind sh:BlankNodeOrIRI"
_ITSELF = "[ sh:zeroOrOnePath kb:nothing ]"  # no triple has this predicate, so the path stays where it is
_REGEX_SIGNS = re.compile(r"[\\|.?*+(){}\[\]^$-]")
_ISO_DATE = "^[0-9]{4}-[01][0-9]-[0-3][0-9]"


def shacl_text(constraints: Iterable[Constraint], vocabulary: GraphVocabulary) -> str:
    """A constraint that SHACL Core cannot state is named in a comment at the end."""
    shapes = []
    left_out = []
    for constraint in constraints:
        try:
            shapes.append(_ShapeWriter(constraint, vocabulary).turtle())
        except NotExpressibleError as error:
            left_out.append(f"# {constraint.id} {_quoted(constraint.text)}: {error}.\n")
    comments = ["# Left out:\n" + "".join(left_out)] if left_out else []
    return "\n".join([_HEADER, *shapes, *_kind_shapes(), *comments])


class _ShapeWriter:
    """Writes one constraint. A family's method gives a shape that holds for the nodes without exception."""

    def __init__(self, constraint: Constraint, vocabulary: GraphVocabulary) -> None:
        self._constraint = constraint
        self._vocabulary = vocabulary
        self._terms = constraint.terms
        self._learned = constraint.learned
        self._ignored: Sequence[str] = constraint.learned.get("ignored", [])

    def turtle(self) -> str:
        family = self._constraint.family
        if family in _OF_RELATIONSHIPS:
            predicate = _iri(self._constraint.predicate)
            targets = [f"sh:targetSubjectsOf {predicate}"]
            shapes = _OF_RELATIONSHIPS[family](self, predicate)
            if family in ("ends", "linked_order"):
                targets.append(f"sh:targetObjectsOf {predicate}")
        elif family == "required_label":
            targets = [_target_with(ColumnName.of(self._constraint))]
            shapes = [self._required_label()]
        elif family in _OF_NODES:
            targets, shapes = self._in_scope(_OF_NODES[family](self, ColumnName.of(self._constraint)))
        else:
            raise NotExpressibleError(f"SHACL Core cannot state the family {family}")
        return self._named(targets, shapes)

    def _named(self, targets: Shape, shapes: Sequence[Shape]) -> str:
        """Property shapes get names too, since a validation result names only the shape that failed."""
        name = f"kb:{self._constraint.id}"
        message = f"sh:message {_quoted(self._constraint.text)}"
        own = ["a sh:NodeShape", *targets]
        parts = []
        for number, shape in enumerate(shapes, 1):
            if shape[0].startswith("sh:path"):
                own.append(f"sh:property {name}-{number}")
                parts.append(_block(f"{name}-{number}", ["a sh:PropertyShape", *shape, message]))
            else:
                own += [*shape, message]
        counts = f"# {self._constraint.cases:,} cases, {self._constraint.exceptions:,} with an exception\n"
        return counts + "".join([_block(name, own), *parts])

    def _in_scope(self, shape: Shape) -> tuple[Shape, list[Shape]]:
        scope = self._constraint.scope
        if scope is None:
            return [_target_with(ColumnName.from_record(each)) for each in self._terms["having"]], [shape]
        if self._vocabulary.has_plain_classes:
            return [f"sh:targetClass {_iri(scope)}"], [shape]
        targets = [f"sh:targetSubjectsOf {each}" for each in self._type_predicates()]
        return targets, [_any_of(_not(self._has_class(scope)), shape)]

    def _type_predicates(self) -> list[str]:
        return [_iri(each) for each in sorted(self._vocabulary.type_predicates or [RDF_TYPE])]

    def _type_path(self) -> str:
        first, *others = predicates = self._type_predicates()
        return f"sh:path [ sh:alternativePath ( {' '.join(predicates)} ) ]" if others else f"sh:path {first}"

    def _has_class(self, label: str) -> Shape:
        if self._vocabulary.has_plain_classes:
            return [f"sh:class {_iri(label)}"]
        return [self._type_path(), f"sh:hasValue {_iri(label)}"]

    def _is_ambiguous(self, predicate: str) -> bool:
        """Whether it has both literals and nodes as values, of which a constraint speaks of only one sort."""
        return predicate in self._vocabulary.properties and predicate in self._vocabulary.relations

    def ends(self, predicate: str) -> list[Shape]:
        unlabelled = [self._type_path(), "sh:maxCount 0"]
        sides = {"subject_labels": f"[ sh:inversePath {predicate} ]", "object_labels": predicate}
        return [
            [f"sh:path {path}", *_any_of(*map(self._has_class, self._learned[side]), unlabelled)]
            for side, path in sides.items()
            if self._learned[side] is not None
        ]

    def no_loops(self, predicate: str) -> list[Shape]:
        return [[f"sh:path {_ITSELF}", f"sh:disjoint {predicate}"]]

    def one_way(self, predicate: str) -> list[Shape]:
        return [[f"sh:path [ sh:inversePath {predicate} ]", f"sh:disjoint {predicate}"]]

    def no_cycles(self, predicate: str) -> list[Shape]:
        return [[f"sh:path [ sh:oneOrMorePath [ sh:inversePath {predicate} ] ]", f"sh:disjoint {predicate}"]]

    def exclusion(self, predicate: str) -> list[Shape]:
        other = ColumnName(self._terms["other"], "incoming relationship" if self._terms["inverse"] else "")
        return [[_path(other), f"sh:disjoint {predicate}"]]

    def linked_order(self, predicate: str) -> list[Shape]:
        key = self._terms["property"]
        if self._ignored or not self._is_uniform(key) or len(self._comparable([key])) > 1:
            raise NotExpressibleError("it speaks of only some of the neighbours' values")
        to_smaller = f"[ sh:inversePath {predicate} ]" if self._terms["smaller"] == "subject" else predicate
        return [[f"sh:path ( {to_smaller} {_iri(key)} )", f"sh:lessThanOrEquals {_iri(key)}"]]

    def _required_label(self) -> Shape:
        labelled = [self._type_path(), "sh:minCount 1"]
        return (
            _any_of([_IS_LITERAL], labelled) if self._is_ambiguous(self._constraint.predicate) else labelled
        )

    def required(self, column: ColumnName) -> Shape:
        return self._count(column, "Min")

    def required_with(self, column: ColumnName) -> Shape:
        given = ColumnName.from_record(self._terms["given"])
        return _any_of(self.required(column), _not(self.required(given)))

    def at_most_one(self, column: ColumnName) -> Shape:
        return self._count(column, "Max")

    def _count(self, column: ColumnName, limit: str) -> Shape:
        if counted := self._what_counts(column):
            return [
                _path(column),
                f"sh:qualifiedValueShape {_inline(counted)}",
                f"sh:qualified{limit}Count 1",
            ]
        return [_path(column), f"sh:{limit.lower()}Count 1"]

    def _what_counts(self, column: ColumnName) -> Shape:
        """What a value of the predicate must be to belong to the column."""
        if column.other_label:
            return self._has_class(column.other_label)
        sort = (
            [_IS_LITERAL if column.is_property else _IS_NODE] if self._is_ambiguous(column.predicate) else []
        )
        return [*sort, *(_not(_one_of(self._ignored)) if self._ignored and column.is_property else [])]

    def _each_value(self, column: ColumnName, test: Shape, kind: str | None = None) -> Shape:
        """`test` is for the column's values, and with a `kind` only for values of it."""
        exempt = [[_IS_NODE]] if self._is_ambiguous(column.predicate) else []
        if self._ignored:
            exempt.append(_one_of(self._ignored))
        if kind and self._vocabulary.use_of(column.predicate).kinds != {kind}:
            exempt.append(_not([f"sh:node kb:{kind}"]))
        return [_path(column), *_any_of(test, *exempt)]

    def datatype(self, column: ColumnName) -> Shape:
        return self._each_value(column, [f"sh:node kb:{self._learned['kind']}"])

    def placeholder(self, column: ColumnName) -> Shape:
        return self._each_value(column, _not(_one_of(self._learned["values"])))

    def pattern(self, column: ColumnName) -> Shape:
        return self._each_value(column, [f"sh:pattern {_quoted(self._learned['regex'])}"], "text")

    def spelling(self, column: ColumnName) -> Shape:
        """SHACL cannot tell a typo, so of those it finds only the ones that were seen."""
        accepted = self._learned["values"]
        alike = [*_one_of([each for each in accepted if len(each) > 1], margin=r"\s*"), 'sh:flags "i"']
        unlike = [*_not(alike), *_not(_one_of(list(self._learned["replacements"])))]
        return self._each_value(column, _any_of(_one_of(accepted), unlike), "text")

    def range(self, column: ColumnName) -> Shape:
        if self._learned.get("kind") == "date":
            raise NotExpressibleError("SHACL cannot take the year of a date")
        if self._learned.get("as_text"):
            raise NotExpressibleError("its numbers are stored as text")
        bounds = [
            f"sh:{side}Inclusive {_number(self._learned[side])}"
            for side in ("min", "max")
            if self._learned[side] is not None
        ]
        return self._each_value(column, bounds, "number")

    def order(self, column: ColumnName) -> Shape:
        keys = [column.predicate, self._terms["before"]]
        comparable = self._comparable(keys)
        in_order = [_path(column), f"sh:lessThanOrEquals {_iri(keys[1])}"]
        if len(comparable) == 1 and not self._ignored and all(map(self._is_uniform, keys)):
            return in_order
        no_cases = (_not([_path(ColumnName(key)), "sh:maxCount 1", *comparable]) for key in keys)
        return _any_of(in_order, *no_cases)

    def _is_uniform(self, key: str) -> bool:
        use = self._vocabulary.use_of(key)
        return use.is_single and len(use.kinds) == 1 and not self._is_ambiguous(key)

    def _comparable(self, keys: Sequence[str]) -> Shape:
        """What the values must be for SHACL to order them as kbgraph does."""
        uses = [self._vocabulary.use_of(key) for key in keys]
        if self._learned["kind"] == "number":
            if all("number" in use.kinds for use in uses):
                return ["sh:node kb:number"]
            raise NotExpressibleError("its numbers are not stored as numbers")
        shared = frozenset.intersection(*(use.datatypes for use in uses))
        for name in ("date", "dateTime"):
            if XSD + name in shared:
                return [f"sh:datatype xsd:{name}"]
        if XSD + "string" in shared:
            return ["sh:datatype xsd:string", f"sh:pattern {_quoted(_ISO_DATE)}"]
        raise NotExpressibleError("its dates have datatypes that SHACL cannot compare")


_OF_RELATIONSHIPS: dict[str, Callable[[_ShapeWriter, str], list[Shape]]] = {
    "ends": _ShapeWriter.ends,
    "no_loops": _ShapeWriter.no_loops,
    "one_way": _ShapeWriter.one_way,
    "no_cycles": _ShapeWriter.no_cycles,
    "exclusion": _ShapeWriter.exclusion,
    "linked_order": _ShapeWriter.linked_order,
}
_OF_NODES: dict[str, Callable[[_ShapeWriter, ColumnName], Shape]] = {
    "required": _ShapeWriter.required,
    "required_with": _ShapeWriter.required_with,
    "at_most_one": _ShapeWriter.at_most_one,
    "datatype": _ShapeWriter.datatype,
    "placeholder": _ShapeWriter.placeholder,
    "pattern": _ShapeWriter.pattern,
    "misplaced": _ShapeWriter.pattern,
    "spelling": _ShapeWriter.spelling,
    "range": _ShapeWriter.range,
    "order": _ShapeWriter.order,
}


def _kind_shapes() -> Iterator[str]:
    """A shape for each kind of value, such as `kb:number`."""
    *known, other = KINDS
    for position, kind in enumerate(known):
        datatypes = [name for name, of_kind in KIND_OF_DATATYPE.items() if of_kind == position]
        names = [name.replace(XSD, "xsd:") if name.startswith(XSD) else _iri(name) for name in datatypes]
        yield _block(f"kb:{kind}", ["a sh:NodeShape", *_any_of(*([f"sh:datatype {name}"] for name in names))])
    yield _block(f"kb:{other}", ["a sh:NodeShape", *(f"sh:not kb:{kind}" for kind in known)])


def _path(column: ColumnName) -> str:
    predicate = _iri(column.predicate)
    is_incoming = column.target == "incoming relationship"
    return f"sh:path [ sh:inversePath {predicate} ]" if is_incoming else f"sh:path {predicate}"


def _target_with(column: ColumnName) -> str:
    side = "Objects" if column.target == "incoming relationship" else "Subjects"
    return f"sh:target{side}Of {_iri(column.predicate)}"


def _one_of(texts: Sequence[str], margin: str = "") -> Shape:
    """By a pattern, since `sh:in` would also compare datatypes and languages."""
    if not texts:
        return ["sh:in ( )"]
    alternatives = "|".join(_REGEX_SIGNS.sub(r"\\\g<0>", text) for text in texts)
    return [f"sh:pattern {_quoted(f'^{margin}({alternatives}){margin}$')}"]


def _not(shape: Shape) -> Shape:
    return [f"sh:not {_inline(shape)}"]


def _any_of(first: Shape, *others: Shape) -> Shape:
    if not others:
        return first
    lines = "".join(f"        {_inline(shape)}\n" for shape in (first, *others))
    return [f"sh:or (\n{lines}    )"]


def _inline(shape: Shape) -> str:
    # A line break is never part of a term here: literals and IRIs have it escaped.
    return re.sub(r"\n *", " ", f"[ {' ; '.join(shape)} ]")


def _block(name: str, shape: Shape) -> str:
    return f"{name} " + " ;\n    ".join(shape) + " .\n"


def _iri(name: str) -> str:
    if name.startswith(BLANK_PREFIX):
        raise NotExpressibleError("it names a blank node")
    return f"<{iri_of(name)}>"


def _quoted(text: str) -> str:
    return format_literal(Literal(text))


def _number(value: float) -> str:
    return str(int(value)) if value == int(value) and abs(value) < 1e15 else f'"{value!r}"^^xsd:double'
