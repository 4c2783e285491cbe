"""Brings what is stored within the budget of nodes, at the end of a run or a sync."""

from collections.abc import Mapping, Sequence

from kbgraph.cypher import statement
from kbgraph.rules.rule import Rule
from kbgraph.store.connection import Transaction, run
from kbgraph.store.results.held_proposals import add_held
from kbgraph.store.results.node_budget import NodeBudget, pending_nodes
from kbgraph.store.results.stored_rules import settle_own_rules

# A user can ask this step for more nodes, so no other step takes any away from it.
_SIZED_BY_USER = "propose"


def keep_budget(transaction: Transaction, own_rules: Sequence[Rule], labels: Mapping[str, str]) -> None:
    """Also stores the ranker's new `own_rules`, which get the nodes that are left. KbMeta must be locked."""
    budget = NodeBudget.of(transaction)
    used = pending_nodes(transaction)
    # An earlier release, or a graph that has shrunk, can leave a step with more than its share.
    for origin in sorted(filter(None, used.keys() - {_SIZED_BY_USER})):
        room = budget.proposals(transaction, origin, used)
        if used[origin] > room:
            rows = run(transaction, statement("held/surplus_nodes"), {"origin": origin, "kept": room})
            add_held(transaction, origin, [row["proposal"] for row in rows])
            used[origin] = room
    is_waived = used.get(_SIZED_BY_USER, 0) > budget.one_step
    settle_own_rules(
        transaction, own_rules, labels, room=None if is_waived else budget.left_over(transaction)
    )
    run(transaction, statement("proposals/delete_surplus_obsolete"), {"kept": budget.obsolete_proposals})
