"""How a graph is read: its keys, which part of it counts, and what counts as a type or a fact."""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from kbgraph.errors import InputError

FILTERS = ("labels", "exclude_labels", "relationship_types", "exclude_relationship_types")
READ_KEYWORDS = ("include_accepted", "type_predicates", "merge_same_as")


@dataclass(frozen=True)
class Scope:
    """The keys and filters. A database remembers them, since they decide what its entities are called."""

    keys: tuple[str, ...] = ()  # each PROPERTY or LABEL.PROPERTY
    labels: tuple[str, ...] = ()
    exclude_labels: tuple[str, ...] = ()
    relationship_types: tuple[str, ...] = ()
    exclude_relationship_types: tuple[str, ...] = ()
    whole_graph: bool = False  # drops the remembered filters

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def sets_filters(self) -> bool:
        return self.whole_graph or any(getattr(self, name) for name in FILTERS)

    def over(self, remembered: "Scope") -> "Scope":
        """New keys replace the remembered keys, and any new filter replaces all remembered filters."""
        filters = self if self.sets_filters else remembered
        return replace(filters, keys=self.keys or remembered.keys, whole_graph=False)

    def to_json(self) -> str:
        return json.dumps({name: value for name, value in asdict(self).items() if value}, ensure_ascii=False)

    @classmethod
    def from_json(cls, text: str | None) -> "Scope":
        stored = json.loads(text or "{}")
        names: dict[str, Any] = {name: tuple(map(str, stored.get(name, ()))) for name in ("keys", *FILTERS)}
        return cls(**names)


@dataclass(frozen=True)
class ReadOptions:
    """Everything that decides which graph comes of some files or a database. It stops at the snapshot."""

    type_predicates: tuple[str, ...] = ()  # besides rdf:type
    include_accepted: bool = False  # accepted amendments count as facts
    merge_same_as: bool = False  # entities that sameAs links join count as one
    scope: Scope = Scope()
    # For the steps that use them. Otherwise a property graph's long texts are cut, and its vectors left out.
    whole_texts: bool = False
    embeddings: bool = False

    @classmethod
    def of(cls, keywords: Mapping[str, Any], scope: Scope | None = None) -> "ReadOptions":
        """From the keywords of a public function, or a run's stored settings. Others are ignored."""
        return cls(
            type_predicates=as_names(keywords.get("type_predicates", ())),
            include_accepted=bool(keywords.get("include_accepted")),
            merge_same_as=bool(keywords.get("merge_same_as")),
            scope=scope or Scope(),
        )

    def as_stated(self) -> "ReadOptions":
        """For the steps that judge the owner's own statements: nothing merged, and no amendments."""
        return replace(self, include_accepted=False, merge_same_as=False)

    def to_settings(self) -> dict[str, Any]:
        """What a run stores. The scope is left out, as the database remembers the latest one."""
        return {name: getattr(self, name) for name in READ_KEYWORDS}


def scope_of(
    key: Collection[str] | Mapping[str, str] = (),
    labels: Collection[str] = (),
    exclude_labels: Collection[str] = (),
    relationship_types: Collection[str] = (),
    exclude_relationship_types: Collection[str] = (),
    whole_graph: bool = False,
) -> Scope:
    """From the keywords of `kbgraph.connect`."""
    keys = [f"{label}.{name}" for label, name in key.items()] if isinstance(key, Mapping) else key
    given = (keys, labels, exclude_labels, relationship_types, exclude_relationship_types)
    names = [as_names(each) for each in given]
    if not all(isinstance(name, str) and name for each in names for name in each):
        raise InputError("Keys, labels and relationship types are names, and none may be empty.")
    return Scope(names[0], names[1], names[2], names[3], names[4], whole_graph)


def as_names(names: Collection[str]) -> tuple[str, ...]:
    """One name may be given as a string."""
    return (names,) if isinstance(names, str) else tuple(names)


DEFAULT_READING = ReadOptions()
