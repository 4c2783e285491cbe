"""The table of kinds of proposal: how each is worded, and what accepting it writes to the graph.

Decisions, backups, removal, filters, the procedures and the review page all read this table. To add a kind,
write a module like `suspect.py` with its Cypher, and name it in `Kind` and `KIND_TABLE` below.
"""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, Literal, get_args

from kbgraph.errors import InputError, check_choice
from kbgraph.proposals.kinds.base import GraphChange, KindDefinition, Statements
from kbgraph.proposals.kinds.fact import FACT
from kbgraph.proposals.kinds.gap import GAP
from kbgraph.proposals.kinds.same_as import SAME_AS
from kbgraph.proposals.kinds.suspect import SUSPECT
from kbgraph.proposals.kinds.synonym import SYNONYM
from kbgraph.proposals.kinds.value import VALUE

Kind = Literal["fact", "sameAs", "suspect", "value", "gap", "synonym"]
KINDS: tuple[Kind, ...] = get_args(Kind)
KIND_TABLE: dict[str, KindDefinition] = {
    kind.name: kind for kind in (FACT, SAME_AS, SUSPECT, VALUE, GAP, SYNONYM)
}
FINDING_KINDS: tuple[Kind, ...] = ("suspect", "value", "gap")  # those that `check` looks for


def definition_of(kind: object, proposal_id: str) -> KindDefinition:
    """The row for a proposal's kind. No kind is the default, so an unknown one can write nothing."""
    if not (isinstance(kind, str) and kind in KIND_TABLE):
        raise InputError(f"{unknown_kind_message(kind, proposal_id)}. Nothing was changed.")
    return KIND_TABLE[kind]


def kinds_checked(choice: str) -> tuple[Kind, ...]:
    """Those that `check --kind` stands for."""
    check_choice("kind", choice, (*FINDING_KINDS, "all"))
    return tuple(kind for kind in FINDING_KINDS if choice in (kind, "all"))


def change_of(stored: Mapping[str, Any]) -> GraphChange:
    """What accepting a stored proposal writes."""
    kind = definition_of(stored.get("kind"), stored["id"])
    name = stored.get("given_change") or stored.get("change")
    return next((each for each in kind.other_changes if each.name == name), kind.change)


def unknown_kind_message(kind: object, proposal_id: str) -> str:
    return (
        f"{proposal_id} has the unknown kind {kind!r}. This release knows {', '.join(KIND_TABLE)}. "
        "If a later one wrote it, upgrade kbgraph"
    )


def graph_changes() -> list[GraphChange]:
    """Each once, though several kinds may share one."""
    return list(dict.fromkeys(change for kind in KIND_TABLE.values() for change in kind.changes))


def statement_names(choose: Callable[[Statements], str | None]) -> list[str]:
    """The chosen statement of every change that has one, each once."""
    return sorted({name for change in graph_changes() if (name := choose(change.statements))})


def kinds_adding_relationships() -> list[str]:
    """Those that always do. A gap may, as its `change` says."""
    return [kind.name for kind in KIND_TABLE.values() if kind.change.adds_relationship]


def kind_records() -> dict[str, dict[str, Any]]:
    """How the review page shows each kind, as JSON."""
    return {
        name: asdict(kind.wording)
        | {"doubts_graph": kind.doubts_graph, "compares_entities": kind.compares_entities}
        | {"object_is_text": kind.object_is_text, "takes_value": kind.takes_value}
        for name, kind in KIND_TABLE.items()
    }
