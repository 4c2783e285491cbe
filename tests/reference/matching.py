"""A rule's matches and counts, by trying every fact for every atom."""

from collections import defaultdict

from kbgraph.rules.clause import entity_of, is_variable


class Facts:
    def __init__(self, triples):
        self.pairs = defaultdict(set)
        for subject, predicate, target in triples:
            self.pairs[predicate].add((subject, target))

    def matches(self, atoms, distinct=False):
        bindings = [{}]
        for subject, predicate, target in atoms:
            bindings = [
                extended
                for binding in bindings
                for pair in self.pairs.get(predicate, ())
                if (extended := _extended(binding, (subject, target), pair)) is not None
            ]
        return [each for each in bindings if not distinct or len(set(each.values())) == len(each)]

    def functional_side(self, predicate):
        """0 for the subject, 1 for the object."""
        subjects, objects = (set(side) for side in zip(*self.pairs[predicate], strict=True))
        return 0 if len(subjects) >= len(objects) else 1

    def predicted(self, head, body, distinct=False):
        return {
            tuple(match[term] if is_variable(term) else entity_of(term) for term in head[::2])
            for match in self.matches(body, distinct)
        }

    def counts(self, head, body, distinct=False):
        """Support, body size and PCA body size."""
        predicted, known = self.predicted(head, body, distinct), self.pairs[head[1]]
        variables = [side for side in (0, 1) if is_variable(head[2 * side])]
        side = variables[0] if len(variables) == 1 else self.functional_side(head[1])
        described = {pair[side] for pair in known}
        return len(predicted & known), len(predicted), sum(pair[side] in described for pair in predicted)


def _extended(binding, terms, entities):
    binding = dict(binding)
    for term, entity in zip(terms, entities, strict=True):
        if (binding.setdefault(term, entity) if is_variable(term) else entity_of(term)) != entity:
            return None
    return binding
