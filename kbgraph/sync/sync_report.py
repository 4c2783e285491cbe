"""The summary of one sync, for the log and the terminal."""

from dataclasses import dataclass, field


@dataclass
class SyncReport:
    """Counts what one sync changed. `str()` gives it as a sentence."""

    statements_added: int = 0  # from source files
    statements_removed: int = 0
    refreshed: list[str] = field(default_factory=list)  # mining methods, and the names of other steps
    rules_added: int = 0
    rules_updated: int = 0
    rules_removed: int = 0
    proposals_added: int = 0
    proposals_updated: int = 0
    proposals_obsolete: int = 0
    needing_review: int = 0  # accepted proposals that lack their evidence now
    retrained: bool = False
    refusals: list[str] = field(default_factory=list)  # why a source was left as it was
    seconds: float = 0.0

    @property
    def changed(self) -> bool:
        return bool(self.statements_added or self.statements_removed or self.refreshed)

    def __str__(self) -> str:
        groups = {
            "triples": {"added": self.statements_added, "removed": self.statements_removed},
            "rules": {"new": self.rules_added, "recounted": self.rules_updated, "gone": self.rules_removed},
            "proposals": {
                "new": self.proposals_added,
                "updated": self.proposals_updated,
                "obsolete": self.proposals_obsolete,
                "accepted and in need of another look": self.needing_review,
            },
        }
        parts = [
            f"{name}: " + ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
            for name, counts in groups.items()
            if any(counts.values())
        ]
        parts += ["the ranker was retrained"] * self.retrained
        done = f"Synced in {self.seconds:.1f} s; {'; '.join(parts) or 'no result differs'}."
        if self.changed:
            return " ".join([done, *self.refusals])
        return " ".join(self.refusals) or "Everything is up to date."
