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
# These count only where no column has a usual title for the role: `value` beside `target` is a weight.
_RARE_TITLES = (
    "item entity sub origin arg1 node_a entity_a participant_a interactor_a",
    "metaedge interaction prop attribute kind link wd wdt",
    "value tgt dest arg2 node_b entity_b participant_b interactor_b",
)
_RARE_ROLE_OF = {title: role for role, titles in enumerate(_RARE_TITLES) for title in titles.split()}
# Where several columns could have one role, these give way.
_AMBIGUOUS_TITLES = ("type", "label", "property", "source", "target", "from", "to", "start", "end")
_QUALIFIER = re.compile(r"([ _.-]?)(id|name|label|uri|iri|entity|node|type)$")
_TYPE_IN_CYPHER = re.compile(r"type\s*\(\s*\w+\s*\)|(r|rel)\.(type|name|label|kind|predicate|relation)")
# What Gephi writes in its column `Type`.
_DIRECTIONS = {"directed", "undirected", "mixed", "mutual"}


def title_of(cell: str) -> str:
    return cell.strip(' "#?:\t\u00a0\ufeff').lower()


def role_of(cell: str) -> int | None:
    """Also for titles such as `head_id`, `Source Node`, `:START_ID`, `itemLabel` and `type(r)`."""
    stem, _ = _stem_and_qualifier(cell)
    return ROLE_OF.get(stem, _RARE_ROLE_OF.get(stem))


def is_usual_title(cell: str) -> bool:
    return _stem_and_qualifier(cell)[0] in ROLE_OF


def header_order(cells: Sequence[str]) -> list[int] | None:
    """The positions of subject, predicate and object, or None unless `cells` name each just once."""
    order = [at for role in range(3) if (at := column_of(role, cells)) is not None]
    return order if len(order) == 3 else None


def column_of(role: int, cells: Sequence[str]) -> int | None:
    """The position of the one best title for a role, which is an index of PARTS."""
    found = [at for at, cell in enumerate(cells) if role_of(cell) == role]
    ranks = {at: _rank(cells[at], role) for at in found}
    best = [at for at in found if ranks[at] == min(ranks.values())]
    if len(best) != 1:
        return None
    # `relation_id` beside `type` could be either.
    is_weak = title_of(cells[best[0]]) in ("type", "label")
    if is_weak and any(is_usual_title(cells[at]) and _stem_and_qualifier(cells[at])[1] for at in found):
        return None
    return best[0]


def without_directions(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """The titles, with a blank for a column that only says whether each edge is directed."""
    kept = list(titles)
    for at, title in enumerate(titles):
        if title_of(title) == "type":
            values = [row[at].lower() for row in rows if at < len(row) and row[at]]
            # Films are `directed` too, so the other titles must be Gephi's.
            is_edge_list = {"source", "target"} <= set(map(title_of, titles))
            count = sum(value in _DIRECTIONS for value in values)
            if (
                values
                and is_edge_list
                and (count == len(values) or (count * 2 >= len(values) and "Label" in titles))
            ):
                kept[at] = ""
    if kept == list(titles):
        return kept
    # Gephi writes the column `Label` even if no edge has one.
    return [title if any(at < len(row) and row[at] for row in rows) else "" for at, title in enumerate(kept)]


def _rank(cell: str, role: int) -> int:
    """Lower is better."""
    stem, qualifier = _stem_and_qualifier(cell)
    identifies = qualifier in ("id", "uri", "iri")
    if stem not in ROLE_OF:
        return 8 + bool(qualifier) + (not identifies and bool(qualifier))
    if not qualifier:
        return 0 if stem == PARTS[role] else 1 if stem not in _AMBIGUOUS_TITLES else 3 + (stem == "label")
    if role == 1:
        return 5 if stem == "predicate" and identifies else 6
    if qualifier == "type":
        return 7
    # `source` beside `head_id` says where a fact came from.
    if stem not in _AMBIGUOUS_TITLES and len(stem) > 2 and identifies:
        return 2
    return 5 if identifies else 6


def _stem_and_qualifier(cell: str) -> tuple[str, str]:
    # ArangoDB writes `_from`, and Gremlin's CSV `~from`.
    title = title_of(cell).lstrip("_~")
    if title in ROLE_OF or title in _RARE_ROLE_OF or len(title) > 30:
        return title, ""
    if _TYPE_IN_CYPHER.fullmatch(title):
        return "relation", ""
    found = _QUALIFIER.search(title)
    stem = title[: found.start()] if found else title
    # `sLabel` and `s_id` are titles, and `sid` is not. `p.name` is a property of any node in Cypher.
    if (
        found
        and len(stem) <= 2
        and found[1] not in ("_", " ")
        and not re.search("[a-z](Label|Name|Id)$", cell)
    ):
        return title, ""
    return re.sub(r"[ _](?=\d$)", "", stem).replace(" ", "_"), found[2] if found else ""
