"""Counts cases and exceptions by brute force, as docs/constraint-records.md defines them."""

import re
from collections import Counter

KINDS = {str: "text", int: "number", float: "number", bool: "boolean"}


def counts(world, constraint):
    """`world` is a `SampleGraph`."""
    counter = _Relationships if hasattr(_Relationships, constraint.family) else _Nodes
    broken = getattr(counter(world, constraint), constraint.family)()
    return len(broken), sum(map(bool, broken))


def quantity(values, kind):
    """The one value as a number or a day, or None."""
    pattern = r"-?\d+(\.\d+)?" if kind == "number" else r"\d{4}-\d\d-\d\d"
    if len(values) != 1 or not re.fullmatch(pattern, str(values[0])):
        return None
    return float(values[0]) if kind == "number" else values[0]


class _Relationships:
    """Each method gives, for every case, whether it is an exception."""

    def __init__(self, world, constraint):
        self.world = world
        self.terms = constraint.terms
        self.learned = constraint.learned
        self.pairs = self.pairs_of(constraint.predicate)

    def pairs_of(self, predicate):
        return Counter((start, end) for start, name, end in self.world.relationships if name == predicate)

    def ends(self):
        def misfits(node, allowed):
            labels = self.world.labels[node]
            return bool(allowed and labels and not labels & set(allowed))

        return [
            misfits(start, self.learned["subject_labels"]) or misfits(end, self.learned["object_labels"])
            for start, end in self.pairs
        ]

    def no_loops(self):
        return [start == end for start, end in self.pairs]

    def one_way(self):
        return [start != end and (end, start) in self.pairs for start, end in self.pairs]

    def no_cycles(self):
        def reached(node):
            seen = {node}
            while more := {end for start, end in self.pairs if start in seen} - seen:
                seen |= more
            return seen

        return [start != end and start in reached(end) for start, end in self.pairs]

    def no_repeats(self):
        return [count > 1 for count in self.pairs.values()]

    def exclusion(self):
        other = self.pairs_of(self.terms["other"])
        return [(pair[::-1] if self.terms["inverse"] else pair) in other for pair in self.pairs]

    def linked_order(self):
        key = self.terms["property"]
        values = [
            [quantity(self.world.values(node, key), self.learned["kind"]) for node in pair]
            for pair in self.pairs
        ]
        ordered = [pair if self.terms["smaller"] == "subject" else pair[::-1] for pair in values]
        return [first > second for first, second in ordered if first is not None and second is not None]

    def required_label(self):
        nodes = {pair[self.terms["target"] != "relationship"] for pair in self.pairs}
        return [not self.world.labels[node] for node in nodes]


class _Nodes:
    """Each method gives, for every case, whether it is an exception."""

    def __init__(self, world, constraint):
        self.world = world
        self.terms = constraint.terms
        self.learned = constraint.learned
        self.own = {**constraint.terms, "predicate": constraint.predicate}
        self.neighbours = {}
        for start, name, end in set(world.relationships):
            self.neighbours.setdefault((start, name, "relationship"), []).append(end)
            self.neighbours.setdefault((end, name, "incoming relationship"), []).append(start)
        self.nodes = [
            node
            for node, labels in world.labels.items()
            if constraint.scope in labels
            or any(self.stored(node, each) for each in self.terms.get("having", ()))
        ]
        self.values = [value for node in self.nodes for value in self.of(node, self.own)]
        self.texts = [value for value in self.values if isinstance(value, str)]

    def stored(self, node, column):
        if column["target"] == "property":
            return self.world.values(node, column["predicate"])
        others = self.neighbours.get((node, column["predicate"], column["target"]), [])
        label = column.get("other_label")
        return [other for other in others if not label or label in self.world.labels[other]]

    def of(self, node, column):
        return [value for value in self.stored(node, column) if value not in self.learned.get("ignored", ())]

    def with_one_given(self):
        found = [(node, self.of(node, self.terms["given"])) for node in self.nodes]
        return [(node, str(values[0])) for node, values in found if len(values) == 1]

    def required(self):
        return [not self.of(node, self.own) for node in self.nodes]

    def required_with(self):
        return [not self.of(node, self.own) for node in self.nodes if self.of(node, self.terms["given"])]

    def at_most_one(self):
        return [len(values) > 1 for node in self.nodes if (values := self.of(node, self.own))]

    def datatype(self):
        return [KINDS[type(value)] != self.learned["kind"] for value in self.values]

    def placeholder(self):
        return [value in self.learned["values"] for value in self.values]

    def pattern(self):
        return [not re.search(self.learned["regex"], text) for text in self.texts]

    misplaced = pattern

    def spelling(self):
        right = {text.lower() for text in self.learned["values"]}
        return [
            text in self.learned["replacements"]
            or (text not in self.learned["values"] and text.lower() in right)
            for text in self.texts
        ]

    def range(self):
        if self.learned.get("kind") == "date":
            days = [day for value in self.values if (day := quantity([value], "date"))]
            return [not self.learned["min"] <= int(day[:4]) <= self.learned["max"] for day in days]
        kind = "text" if self.learned.get("as_text") else "number"
        numbers = [quantity([value], "number") for value in self.values if KINDS[type(value)] == kind]
        return [
            not self.learned["min"] <= each <= self.learned["max"] for each in numbers if each is not None
        ]

    def order(self):
        keys = (self.own["predicate"], self.terms["before"])
        pairs = [
            [quantity(self.world.values(node, key), self.learned["kind"]) for key in keys]
            for node in self.nodes
        ]
        return [first > second for first, second in pairs if first is not None and second is not None]

    def unique(self):
        values = [str(values[0]) for node in self.nodes if len(values := self.of(node, self.own)) == 1]
        return [values.count(value) > 1 for value in values]

    def dependency(self):
        broken = []
        for node, given in self.with_one_given():
            if given in self.learned["table"]:
                fine = [self.learned["table"][given], *self.learned.get("allowed", {}).get(given, ())]
                if values := self.of(node, self.own):
                    broken.append(any(str(value) not in fine for value in values))
                elif self.learned["complete"] and not self.stored(node, self.own):
                    broken.append(True)
        return broken

    def copy(self):
        broken = []
        for node, given in self.with_one_given():
            wanted = [given.split(" ")[0] if self.terms["first_word"] else given]
            theirs = [
                self.world.values(each, self.terms["neighbour_property"]) for each in self.of(node, self.own)
            ]
            if theirs or self.learned["complete"]:
                broken.append(not theirs or any(list(map(str, values)) != wanted for values in theirs))
        return broken
