"""The family `required_label`: whoever has ACTED_IN is a Person."""

from collections.abc import Iterator

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.belief import belief, is_believed
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.relationship_scope import RelationshipScope
from kbgraph.constraints.violation import Claim, Outcome, Violation
from kbgraph.graph.arrays import Ids


def learn(scope: RelationshipScope) -> Iterator[Constraint]:
    graph = scope.graph
    for target in ("relationship", "incoming relationship") if graph.labels else ():
        nodes = _nodes(scope, target)
        counts = graph.label_counts(nodes)
        if not counts:
            continue
        label = max(counts, key=lambda each: (counts[each], -graph.label_sizes[each], graph.label_rank[each]))
        others = len(nodes) - counts[label]
        # Where every node has the label, the relationship adds nothing, unless one lacks it.
        says_more = graph.label_sizes[label] < graph.labelled_count or (graph.label_set[nodes] == 0).any()
        if says_more and is_believed(len(nodes), others, max_share=0.05):
            name = graph.labels[label]
            text = f"{_holders(scope, target)} are labelled {graph.shown(name)}"
            score = belief(len(nodes), others)
            yield scope.constraint(
                "required_label", text, score, terms={"target": target}, learned={"label": name}
            )


def check(scope: RelationshipScope, constraint: Constraint) -> Outcome:
    graph = scope.graph
    target = constraint.terms["target"]
    label = constraint.learned["label"]
    nodes = _nodes(scope, target)
    lacking = nodes[graph.label_set[nodes] == 0].tolist()
    labelled = graph.has_any_label(nodes, [label]).sum() if lacking else 0
    reason = [f"{labelled:,} of {len(nodes):,} {_holders(scope, target)} are labelled {graph.shown(label)}"]
    claims = (Claim("gap", node, graph.type_predicate, label, "label", "add", label) for node in lacking)
    return Outcome(
        len(nodes), len(lacking), [Violation([claim], 0.85 * constraint.score, reason) for claim in claims]
    )


def _nodes(scope: RelationshipScope, target: str) -> Ids:
    return sorted_ids.distinct(scope.subjects if target == "relationship" else scope.objects)


def _holders(scope: RelationshipScope, target: str) -> str:
    return f"nodes with {'' if target == 'relationship' else 'incoming '}{scope.name}"


REQUIRED_LABEL = Family("required_label", learn, check, terms={"target": str}, learned={"label": str})
