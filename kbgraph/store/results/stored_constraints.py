"""Stores and reads the learned constraints, as KbConstraint nodes, and what reviewers have rejected."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import NamedTuple

from kbgraph.constraints.constraint import Constraint, ConstraintCheck, Unchecked
from kbgraph.cypher import statement
from kbgraph.errors import InputError
from kbgraph.proposals.kinds import FINDING_KINDS
from kbgraph.proposals.proposal import Proposal
from kbgraph.store.connection import Connection, Row, Transaction, run
from kbgraph.store.results.held_proposals import held_with_cause
from kbgraph.store.results.node_budget import NodeBudget
from kbgraph.store.results.stored_proposals import decided_triples, proposal_from, rejected_causes
from kbgraph.store.schema import check_format

_MIN_ID_LENGTH = 5


class CauseFindings(NamedTuple):
    """The stored proposals that share one cause."""

    cause: str  # its whole id
    ids: list[str]
    pending: list[str]


def replace_constraints(transaction: Transaction, check: ConstraintCheck) -> None:
    """Those with findings are the first to get a node. The caller locks KbMeta."""
    causes = dict.fromkeys(finding.constraint for finding in check.findings)
    places = {cause: place for place, cause in enumerate(causes)}
    ordered = sorted(check.constraints, key=lambda each: (places.get(each.id, len(places)), -each.score))
    rows = [_row(constraint, rank) for rank, constraint in enumerate(ordered)]
    room = NodeBudget.of(transaction).constraints
    parameters = {
        "constraints": rows[:room],
        "more_constraints": json.dumps(rows[room:], ensure_ascii=False),
        "unchecked": json.dumps(list(map(asdict, check.unchecked)), ensure_ascii=False),
    }
    run(transaction, statement("constraints/replace"), parameters)
    update_statuses(transaction)


def update_statuses(transaction: Transaction) -> None:
    """Call it after a cause was rejected as a whole, or such a rejection was undone."""
    run(transaction, statement("constraints/set_status"), {})


def stored_constraints(connection: Connection) -> list[Constraint]:
    """The believed constraints, first those with findings."""
    check_format(connection)
    return connection.in_read(_believed)


def stored_check(connection: Connection) -> ConstraintCheck:
    """What the latest run or sync stored. Its findings are all pending proposals that have a cause."""

    def read(transaction: Transaction) -> ConstraintCheck:
        rows = [row["proposal"] for row in run(transaction, statement("constraints/findings"), {})]
        rows = sorted(
            [*rows, *held_with_cause(transaction)], key=lambda row: (-row["first_score"], row["rank"])
        )
        findings = [proposal_from(row | {"score": row["first_score"]}) for row in rows]
        [summary] = run(transaction, statement("constraints/summary"), {})
        unchecked = [Unchecked(**each) for each in json.loads(summary["unchecked"] or "[]")]
        return ConstraintCheck(_believed(transaction), findings, unchecked)

    check_format(connection)
    return connection.in_read(read)


def rejected_ids(connection: Connection) -> set[str]:
    """The findings that were rejected, and the causes that were rejected as a whole. It writes nothing."""
    check_format(connection)
    [row] = connection.read(statement("constraints/rejected"), kinds=list(FINDING_KINDS))
    return {*row["findings"], *row["causes"]}


def without_settled_gaps(connection: Connection, findings: Sequence[Proposal]) -> list[Proposal]:
    """Leaves out the gaps that a reviewer has rejected or filled, whatever their likely value is now."""
    rows = connection.read(statement("constraints/settled_gaps"))
    settled = {_gap(proposal_from(row["proposal"])) for row in rows}
    # Runs do not read accepted facts, so they would still miss them.
    for (subject, predicate, target), is_accepted in decided_triples(connection, "fact").items():
        if is_accepted:
            settled |= {(subject, predicate, False, ""), (target, predicate, True, "")}
    return [each for each in findings if each.kind != "gap" or _gap(each) not in settled]


def findings_of(transaction: Transaction, cause: str) -> CauseFindings:
    """The start of an id will do if no other cause has it."""
    cause = cause.strip()
    is_long_enough = len(cause) >= _MIN_ID_LENGTH
    rows = run(transaction, statement("constraints/by_cause"), {"cause": cause}) if is_long_enough else []
    if not rows:
        raise InputError(
            f"No stored constraint or cause has the id {cause!r}. `kbgraph report` shows the ids, and "
            "`kbgraph check` stores them."
        )
    if len(rows) > 1:
        raise InputError(f"Several causes have an id that starts with {cause!r}. Give more of it.")
    return CauseFindings(**rows[0])


def _gap(gap: Proposal) -> tuple[str, str, bool, str]:
    """What is missing. A label is all that there is to its gap, while any other value is only a guess."""
    is_label = gap.repair is not None and gap.repair.target == "label"
    return gap.subject, gap.predicate, gap.is_incoming, gap.object if is_label else ""


def _believed(transaction: Transaction) -> list[Constraint]:
    wanted = {"status": "believed"} | dict.fromkeys(("family", "scope", "predicate", "top"))
    rows = [row["stored"] for row in run(transaction, statement("constraints/list"), wanted)]
    [summary] = run(transaction, statement("constraints/summary"), {})
    rejected = rejected_causes(transaction)
    rows += [row for row in json.loads(summary["more_constraints"] or "[]") if row["id"] not in rejected]
    return list(map(_constraint, rows))


def _row(constraint: Constraint, rank: int) -> Row:
    record = constraint.to_record()
    record["name"] = record.pop("text")
    as_json = {name: json.dumps(record[name], ensure_ascii=False) for name in ("terms", "learned")}
    return record | as_json | {"rank": rank, "status": "believed"}


def _constraint(row: Row) -> Constraint:
    record: Row = {name: row.get(name) for name in Constraint.__dataclass_fields__}
    record |= {name: json.loads(row[name]) for name in ("terms", "learned")}
    return Constraint.from_record(record | {"text": row["name"]})
