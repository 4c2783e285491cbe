"""Writes and reads backup files. docs/own-neo4j.md describes the format, which must stay readable."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, BinaryIO

from kbgraph.errors import InputError
from kbgraph.formats.encodings import detect_encoding, encoding_from_bom
from kbgraph.graph.read_options import Scope
from kbgraph.proposals.kinds import KIND_TABLE, unknown_kind_message
from kbgraph.proposals.proposal import Proposal
from kbgraph.rules.rule import Rule
from kbgraph.store.connection import Row
from kbgraph.store.graph.relationship_values import stored_values

VERSION = 2
_FORMAT = "kbgraph-backup"


@dataclass
class Backup:
    """Decisions with their proposals, and what is needed to put them into a graph again."""

    scope: Scope = field(default_factory=Scope)
    keys: dict[str, str] = field(default_factory=dict)
    proposals: list[Row] = field(default_factory=list)
    decisions: list[Row] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)  # the ranker's own, which no later run need find again


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _are_properties(value: object) -> bool:
    try:
        return isinstance(value, str) and bool(stored_values(value))
    except ValueError:
        return False


def _is_count(value: Any) -> bool:
    return type(value) is int and 0 <= value < 2**62


def _is_number(value: Any) -> bool:
    return _is_count(value) or (type(value) is float and math.isfinite(value))


def _is_timestamp(value: Any) -> bool:
    return _is_text(value) and datetime.fromisoformat(value).tzinfo is not None


_Checks = Mapping[str, Callable[[Any], bool]]
PROPOSAL_FIELDS: _Checks = {
    **dict.fromkeys(("id", "name", "subject", "predicate", "object", "origin"), _is_text),
    "kind": _is_text,
    "first_score": _is_number,
    "rank": _is_count,
    "traits": lambda value: (
        isinstance(value, list) and all(type(each) is int and abs(each) < 2**62 for each in value)
    ),
    "details": lambda value: isinstance(value, dict),
    "in_graph": lambda value: isinstance(value, bool),
    # Early backups of version 1 lack these.
    "flagged_at": lambda value: value is None or _is_timestamp(value),
    "needs_review": lambda value: value is None or isinstance(value, bool),
    # From version 2: the datatype of the value that a reviewer gave, where the gap does not imply it.
    "given_datatype": lambda value: value is None or _is_text(value),
}
DECISION_FIELDS: _Checks = {
    **dict.fromkeys(("id", "proposal", "name", "by"), _is_text),
    "action": lambda value: value in ("accept", "reject", "undo"),
    "at": _is_timestamp,
    "note": lambda value: value is None or _is_text(value),
    "batch": _is_count,
    "score": _is_number,
    "in_bulk": lambda value: isinstance(value, bool),
    # From version 2.
    "value": lambda value: value is None or _is_text(value),
    "properties": lambda value: value is None or _are_properties(value),
    "whole_cause": lambda value: value is None or isinstance(value, bool),
}
_RULE_FIELDS = {
    **dict.fromkeys(("id", "name", "functional_variable"), _is_text),
    **dict.fromkeys(("support", "body_size", "pca_body_size", "head_size"), _is_count),
    "method": lambda value: value == "ranking",
    "distinct": lambda value: isinstance(value, bool),
}


def backed_up_proposal(row: Row) -> Proposal:
    """The proposal of one of `Backup.proposals`, as it was first made."""
    return Proposal.from_record(row["details"] | row | {"score": row["first_score"], "status": "pending"})


def write_backup(backup: Backup, stream: BinaryIO) -> None:
    header = {
        "record": _FORMAT,
        "version": VERSION,
        "created_at": datetime.now(UTC),
        "scope": json.loads(backup.scope.to_json()),
        "keys": backup.keys,
        "rules": [rule.to_record() for rule in backup.rules],
    }
    records = [
        *({"record": "proposal", **each} for each in backup.proposals),
        *({"record": "decision", **each} for each in backup.decisions),
    ]
    for record in (header, *records, {"record": "end", "count": len(records)}):
        # ASCII survives whatever a shell or an editor does to encodings.
        stream.write(json.dumps(record, default=datetime.isoformat).encode() + b"\n")


def read_backup(source: Path | BinaryIO) -> Backup:
    """Checks all of it."""
    name = str(source) if isinstance(source, Path) else str(getattr(source, "name", "The backup"))
    try:
        data = source.read_bytes() if isinstance(source, Path) else source.read()
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror or error}.") from error
    mark, encoding = encoding_from_bom(data)
    try:
        text = data[len(mark) :].decode(encoding or detect_encoding(data[:1024]))
    except (ValueError, LookupError):
        raise InputError(f"{name} is not UTF-8 text. If it is compressed, unpack it first.") from None
    lines = enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1)
    reader = _Reader()
    for number, line in lines:
        try:
            if line.strip():
                reader.add(json.loads(line))
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
            cause = str(error) if isinstance(error, _BadRecordError) else "it is damaged"
            if not reader.has_header and not isinstance(error, _BadRecordError):
                cause = _NO_BACKUP
            raise InputError(f"{name}, line {number}: {cause}. Nothing was restored.") from None
    if not reader.has_ended:
        cause = "it is cut short" if reader.has_header else _NO_BACKUP
        raise InputError(f"{name}: {cause}. Nothing was restored.")
    return reader.backup


_NO_BACKUP = "this is no file from `kbgraph backup`"


class _BadRecordError(ValueError):
    """A line of a backup is wrong, in a way that the message explains."""


class _Reader:
    """Checks the records of a backup one by one, and collects them."""

    def __init__(self) -> None:
        self.backup = Backup()
        self.has_header = False
        self.has_ended = False
        self._proposals: set[str] = set()
        self._decisions: set[str] = set()

    def add(self, record: Row) -> None:
        if not self.has_header:
            self._start(record)
        elif self.has_ended:
            raise _BadRecordError("there is more after the backup's end")
        elif record["record"] == "proposal":
            self._add_proposal(_checked(record, PROPOSAL_FIELDS))
        elif record["record"] == "decision":
            self._add_decision(_checked(record, DECISION_FIELDS))
        elif record["record"] == "end":
            if record["count"] != (found := len(self._proposals) + len(self._decisions)):
                raise _BadRecordError(f"the backup had {record['count']} records, and {found} are here")
            self.has_ended = True
        else:
            raise _BadRecordError(f"there is no record of the kind {record['record']!r}")

    def _start(self, header: Row) -> None:
        if header["record"] != _FORMAT:
            raise _BadRecordError(_NO_BACKUP)
        if header["version"] > VERSION:
            raise _BadRecordError(
                f"the backup has version {header['version']}, and this release reads up to {VERSION}. "
                "Upgrade kbgraph"
            )
        self.backup.scope = Scope.from_json(json.dumps(header["scope"]))
        self.backup.keys = {label: str(key) for label, key in header["keys"].items()}
        self.has_header = True
        self.backup.rules = list(map(_rule, header.get("rules", ())))

    def _add_proposal(self, row: Row) -> None:
        if row["kind"] not in KIND_TABLE:
            raise _BadRecordError(unknown_kind_message(row["kind"], row["id"]))
        if backed_up_proposal(row).id != row["id"]:
            raise _BadRecordError(f"{row['id']} is not the id of this triple")
        _add_once(self._proposals, row["id"])
        flagged_at = row["flagged_at"] and datetime.fromisoformat(row["flagged_at"])
        self.backup.proposals.append(row | {"flagged_at": flagged_at})

    def _add_decision(self, row: Row) -> None:
        if row["proposal"] not in self._proposals:
            raise _BadRecordError(f"no earlier line has the proposal {row['proposal']}")
        _add_once(self._decisions, row["id"])
        self.backup.decisions.append(row | {"at": datetime.fromisoformat(row["at"])})


def _rule(record: Row) -> Rule:
    rule = Rule.from_record(record)
    _checked(record | {"record": "rule"}, _RULE_FIELDS | dict.fromkeys(rule.measures, _is_measure))
    if rule.id != record["id"]:
        raise _BadRecordError(f"{record['id']} is not the id of this rule")
    return rule


def _is_measure(value: Any) -> bool:
    return type(value) in (int, float) and _is_number(abs(value))


def _add_once(seen: set[str], record_id: str) -> None:
    if record_id in seen:
        raise _BadRecordError(f"an earlier line has the id {record_id} too")
    seen.add(record_id)


def _checked(record: Row, checks: _Checks) -> Row:
    for name, is_valid in checks.items():
        try:
            if is_valid(record.get(name)):
                continue
        except ValueError:
            pass
        raise _BadRecordError(f"the {record['record']}'s {name} is missing or wrong")
    return {name: record.get(name) for name in checks}
