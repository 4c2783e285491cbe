"""Says how much there is to review, and which accepted proposals need another look."""

from dataclasses import dataclass
from typing import get_args

from kbgraph.proposals.proposal import Proposal, Status
from kbgraph.store.connection import Connection
from kbgraph.store.results.listings import needing_review, rules_by_method
from kbgraph.store.results.stored_proposals import count_by_status


@dataclass(frozen=True)
class ReviewTotals:
    """The counts that the review page shows at a glance."""

    proposals: dict[str, int]  # by status
    needing_review: int
    rules: dict[str, int]  # by method


def review_totals(connection: Connection) -> ReviewTotals:
    return ReviewTotals(
        proposals=dict.fromkeys(get_args(Status), 0) | count_by_status(connection),
        needing_review=needing_review(connection, offset=0, limit=0)[1],
        rules=rules_by_method(connection),
    )


def proposals_needing_review(
    connection: Connection, *, offset: int, limit: int
) -> tuple[list[Proposal], int]:
    """One page of the accepted proposals that have lost their evidence, and how many there are."""
    return needing_review(connection, offset=offset, limit=limit)
