"""Recognises the titles that people give to the subject, predicate and object columns."""

import re
from collections.abc import Sequence

PARTS = ("subject", "predicate", "object")

_TITLES = (
    "subject subj s head h source src from start node1 entity1 e1 subjekt sujet sujeto",
    "predicate pred p relation rel r relationship property type edge label verb prädikat prédicat predicado",
    "object obj o tail t target dst destination to end node2 entity2 e2 objekt objet objeto",
)
ROLE_OF = {title: role for role, titles in enumerate(_TITLES) for title in titles.split()}
# Where several columns could have one role, these give way.
_AMBIGUOUS_TITLES = ("type", "label", "property", "source", "target", "from", "to", "start", "end")
_QUALIFIER = r"[ _.-]?(id|name|label|uri|iri|entity|node|type)$"


def title_of(cell: str) -> str:
    return cell.strip(' "#?:\t\u00a0\ufeff').lower()


def role_of(cell: str) -> int | None:
    """Also for titles such as `head_id`, `Source Node` and `:START_ID`."""
    title = title_of(cell)
    if title in ROLE_OF or len(title) > 30:
        return ROLE_OF.get(title)
    stem = re.sub(_QUALIFIER, "", title)
    return ROLE_OF.get(re.sub(r"[ _](?=\d$)", "", stem)) if len(stem) > 2 else None


def header_order(cells: Sequence[str]) -> list[int] | None:
    """The positions of subject, predicate and object, or None unless `cells` name each just once."""
    order = []
    for role in range(3):
        found = [at for at, cell in enumerate(cells) if role_of(cell) == role]
        exact = [at for at in found if title_of(cells[at]) in ROLE_OF]
        strong = [at for at in exact if title_of(cells[at]) not in _AMBIGUOUS_TITLES]
        # `relation_id` beside `type` could be either.
        if (
            len(exact) < len(found)
            and not strong
            and all(title_of(cells[at]) in ("type", "label") for at in exact)
        ):
            exact = []
        best = strong or [at for at in exact if title_of(cells[at]) != "label"] or exact or found
        if len(best) != 1:
            return None
        order.append(best[0])
    return order
