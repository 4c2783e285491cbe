"""What the user has said about how to read their graph: its keys, and which part of it counts."""

import json
from dataclasses import asdict, dataclass, replace
from typing import Any

FILTERS = ("labels", "exclude_labels", "relationship_types", "exclude_relationship_types")


@dataclass(frozen=True)
class Scope:
    keys: tuple[str, ...] = ()  # each PROPERTY or LABEL.PROPERTY
    labels: tuple[str, ...] = ()
    exclude_labels: tuple[str, ...] = ()
    relationship_types: tuple[str, ...] = ()
    exclude_relationship_types: tuple[str, ...] = ()
    whole_graph: bool = False  # drops the remembered filters

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def over(self, remembered: "Scope") -> "Scope":
        """New keys replace the remembered keys, and any new filter replaces all remembered filters."""
        sets_filters = self.whole_graph or any(getattr(self, name) for name in FILTERS)
        filters = self if sets_filters else remembered
        return replace(filters, keys=self.keys or remembered.keys, whole_graph=False)

    def to_json(self) -> str:
        return json.dumps({name: value for name, value in asdict(self).items() if value}, ensure_ascii=False)

    @classmethod
    def from_json(cls, text: str | None) -> "Scope":
        stored = json.loads(text or "{}")
        names: dict[str, Any] = {name: tuple(map(str, stored.get(name, ()))) for name in ("keys", *FILTERS)}
        return cls(**names)
