"""Applies the user's keys and filters to a database, and stores them there for later commands."""

import json
import logging
import shlex
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property
from weakref import WeakKeyDictionary

from kbgraph.cypher import statement
from kbgraph.errors import InputError
from kbgraph.graph.read_options import FILTERS, Scope
from kbgraph.store.connection import Connection, Row
from kbgraph.store.graph.find_keys import Read, find_keys
from kbgraph.store.graph.token_map import TokenMap

_log = logging.getLogger("kbgraph")

_said: WeakKeyDictionary[Connection, set[str]] = WeakKeyDictionary()


class GraphFilter:
    """Decides which nodes are read as entities, by which keys, and which relationships as facts."""

    def __init__(self, stored: Row, token_map: TokenMap, given: Scope, read: Read) -> None:
        self._token_map = token_map
        self.given = given
        self._read = read
        self.remembered = Scope.from_json(stored["scope"])
        self.remembered_keys: dict[str, str] = json.loads(stored["keys"] or "{}")
        self.scope = given.over(self.remembered)
        self._check_filters()
        self._labels = self._tokens(token_map.labels, self.scope.labels)
        self._excluded_labels = self._tokens(token_map.labels, self.scope.exclude_labels)
        self._types = self._tokens(token_map.relationship_types, self.scope.relationship_types)
        self._excluded_types = self._tokens(
            token_map.relationship_types, self.scope.exclude_relationship_types
        )

    @property
    def has_keys(self) -> bool:
        """Whether nodes without a `uri` can be entities."""
        return bool(self.scope.keys or self.remembered_keys or not self._token_map.has_resources)

    @cached_property
    def keys(self) -> dict[str, str]:
        """By label. Those in use stay and keep their order, so that no entity changes its name."""
        if not self.has_keys:
            return {}
        is_new = self.scope.keys != self.remembered.keys
        kept = {} if is_new else self.remembered_keys
        keys = find_keys(self._read, self._token_map.labels, self.scope.keys, kept, check=is_new)
        return {label: keys[label] for label in (*self.remembered_keys, *keys) if label in keys}

    @property
    def filters_nodes(self) -> bool:
        return bool(self.scope.labels or self.scope.exclude_labels)

    def includes_node(self, labels: Iterable[str]) -> bool:
        own = set(labels)
        return not own & self._excluded_labels and bool(not self.scope.labels or own & self._labels)

    def includes_type(self, relationship_type: str, *, is_fact: bool = True) -> bool:
        """Types and sameAs links are no facts, and stay unless they are excluded by name."""
        is_wanted = not (is_fact and self.scope.relationship_types) or relationship_type in self._types
        return is_wanted and relationship_type not in self._excluded_types

    def _tokens(self, tokens: Sequence[str], typed: Sequence[str]) -> set[str]:
        return {token for name in typed for token in tokens if self._token_map.matches_name(token, name)}

    def _check_filters(self) -> None:
        """Only those just given: a remembered label may well have lost its last node."""
        given = self.given
        token_map = self._token_map
        for kind, tokens, names in (
            ("node has the label", token_map.labels, (*given.labels, *given.exclude_labels)),
            (
                "relationship has the type",
                token_map.relationship_types,
                (*given.relationship_types, *given.exclude_relationship_types),
            ),
        ):
            for name in names:
                if (token_map.labels or token_map.has_resources) and not self._tokens(tokens, [name]):
                    spelled = {token.lower(): token for token in tokens}
                    close = get_close_matches(name.lower(), spelled, 1)
                    raise InputError(
                        f"No {kind} {name}." + (f" Did you mean {spelled[close[0]]}?" if close else "")
                    )


def say_once(connection: Connection, level: int, message: str) -> None:
    """A command may read the graph several times, and a service does so again and again."""
    said = _said.setdefault(connection, set())
    if message not in said:
        said.add(message)
        _log.log(level, "%s", message)


def announce_remembered_filters(connection: Connection, given: Scope, remembered: Scope) -> None:
    """An earlier command's filter must not silently narrow this one."""
    flags = [
        f"--{name.removesuffix('s').replace('_', '-')} {shlex.quote(value)}"
        for name in FILTERS
        for value in getattr(remembered, name)
    ]
    if flags and not given.sets_filters:
        message = (
            f"Only part of the graph is read, since the database remembers {' '.join(flags)} from an earlier "
            "command. To drop that: `kbgraph scope --whole-graph`."
        )
        say_once(connection, logging.WARNING, message)


def remembered_scope(connection: Connection) -> Scope:
    return Scope.from_json(connection.read(statement("schema/layout"))[0]["scope"])


def changed_filter(connection: Connection) -> GraphFilter | None:
    """The connection's scope, checked against the graph. None if there is nothing new to remember."""
    if not connection.scope:
        return None
    stored = connection.read(statement("schema/layout"))[0]
    token_map = TokenMap(stored)
    graph_filter = GraphFilter(stored, token_map, connection.scope, connection.read)
    if graph_filter.scope == graph_filter.remembered or not (token_map.labels or token_map.has_resources):
        return None
    _ = graph_filter.keys  # raises for a key that identifies nothing
    return graph_filter


def store_filter(connection: Connection, graph_filter: GraphFilter) -> None:
    """KbMeta must exist."""
    keys = graph_filter.keys
    connection.write(
        statement("schema/remember_scope"), scope=graph_filter.scope.to_json(), keys=json.dumps(keys)
    )
    has_filters = any(getattr(graph_filter.scope, name) for name in FILTERS)
    advice = "`kbgraph scope --whole-graph` drops the filters" if has_filters else "see `kbgraph scope`"
    _log.info("The database remembers these keys and filters for later commands: %s.", advice)
    if changed := [label for label, key in graph_filter.remembered_keys.items() if keys.get(label) != key]:
        _log.warning(
            "The key of %s has changed. Earlier decisions name those nodes by their old key.",
            ", ".join(changed),
        )
