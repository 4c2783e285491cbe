"""Learns the constraints of a snapshot, with what it takes to write them for other tools."""

from collections.abc import Collection, Iterable

from kbgraph.constraints.check_graph import check_graph
from kbgraph.constraints.constraint import Constraint, Unchecked
from kbgraph.mining.context import Context


class LearnedConstraints(list[Constraint]):
    """A list of constraints. `unchecked` names what had too few cases to learn from."""

    def __init__(self, constraints: Iterable[Constraint], unchecked: list[Unchecked]) -> None:
        super().__init__(constraints)
        self.unchecked = unchecked


def list_constraints(context: Context, *, exact: bool, rejected: Collection[str] = ()) -> LearnedConstraints:
    check = check_graph(context, rejected=rejected)
    wanted = [each for each in check.constraints if not (exact and each.exceptions)]
    wanted.sort(key=lambda each: (each.scope is None, each.scope or "", each.predicate, each.family, each.id))
    return LearnedConstraints(wanted, check.unchecked)
