"""Lists past decisions, and shows how the acceptance rate has moved."""

from datetime import UTC, datetime
from typing import Any

import numpy as np

from kbgraph.proposals.decision import Action
from kbgraph.store.connection import Connection
from kbgraph.store.results.listings import decision_page, individual_decisions

_MAX_POINTS = 120
_MIN_WINDOW = 20


def latest_decisions(
    connection: Connection, *, by: str | None, action: Action | None, offset: int, limit: int
) -> tuple[list[dict[str, Any]], int]:
    """One page of decisions as records, latest first, and how many there are."""
    return decision_page(connection, by=by, action=action, offset=offset, limit=limit)


def acceptance(connection: Connection) -> dict[str, Any]:
    """The share of acceptances among the decisions that stand, overall and in a moving window.

    Bulk decisions are left out: one of them would drown hundreds of single ones.
    """
    accepted, times = individual_decisions(connection)
    count = len(accepted)
    so_far = np.cumsum([0, *accepted])
    window = max(_MIN_WINDOW, count // 20)
    ends = np.unique(np.linspace(1, count, min(count, _MAX_POINTS)).round().astype(int)).tolist()
    points = [
        {
            "decisions": end,
            "at": datetime.fromtimestamp(times[end - 1] / 1000, UTC).isoformat(),
            "overall": float(so_far[end] / end),
            "recent": float((so_far[end] - so_far[max(0, end - window)]) / min(end, window)),
        }
        for end in ends
    ]
    return {"decided": count, "accepted": int(so_far[-1]), "window": window, "points": points}
