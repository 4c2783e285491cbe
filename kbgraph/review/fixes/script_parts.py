"""What the statements of a script share: a table of fixes, the nodes that it names, and common clauses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kbgraph.graph.node_names import NAME_PROPERTY, Address
from kbgraph.proposals.proposal import Proposal
from kbgraph.review.fixes.script_text import comment, filled, identifier, labelled, literal
from kbgraph.store.results.fix_targets import FixTargets

ROWS_AT_ONCE = 500
# Up to so many nodes are looked up one by one, even where each look-up scans a label.
_FEW_ROWS = 10

# Where kbgraph has been removed or never was, there is no decision that could have been undone.
STILL_ACCEPTED = (
    'NOT EXISTS { (decided:KbProposal) WHERE decided.id IN fix.ids AND decided.status <> "accepted" }'
)
NO_PROPOSAL = "NOT EXISTS { (decided:KbProposal) WHERE decided.id IN fix.ids }"

# Makes each `link` anew, from `source` to `target` with the type `kind`. It is deleted first, as a constraint
# may make one of its properties unique. Parallel relationships stay as many as they were.
RECREATE = """
WITH source, kind, target, properties(link) AS kept, collect(link) AS links
WITH source, kind, target, kept, links, CASE
  WHEN EXISTS { (source)-[twin]->(target) WHERE type(twin) = kind AND properties(twin) = kept } THEN 0
  ELSE size([link IN links WHERE type(link) = type(links[0])])
END AS copies
FOREACH (link IN links | DELETE link)
FOREACH (copy IN range(1, copies) | CREATE (source)-[new:$(kind)]->(target) SET new = kept)
""".strip()

_READDRESS = """
CALL (fix, <<node>>) {
  UNWIND coalesce(<<node>>.kb_amended_proposals, []) + coalesce(<<node>>.kb_suspect_proposals, [])
    + [(<<node>>)-[link]-() | coalesce(link.kb_proposal, link.kb_suspect)] AS id
  MATCH (decided:KbProposal {id: id})
  UNWIND ["subject_", "object_", "given_object_"] AS side
  WITH decided, side WHERE decided[side + "label"] = <<old_label>> AND decided[side + "value"] = fix.<<node>>
  SET decided[side + "label"] = <<label>>, decided[side + "key"] = <<key>>,
      decided[side + "value"] = <<value>>
}
"""


class Fix(NamedTuple):
    """One row of a statement's table."""

    ids: list[str]  # of the proposals that ask for it
    nodes: Mapping[str, Address]  # by the variable that the statement has for each
    values: Mapping[str, object]
    name: str = ""  # for people, as is the reason
    reason: str = ""


@dataclass
class Script:
    """What the parts of one script know and collect."""

    targets: FixTargets
    fixed: set[str] = field(default_factory=set)  # the proposals that a statement is about
    left_out: list[str] = field(default_factory=list)  # sentences
    keyless: set[str] = field(default_factory=set)  # the names of such nodes among those of the statements
    # Merges and renames bring new relationships and values to these. When the script is run again, it must
    # not take those for the reviewed ones, and so goes by the flags there.
    survivors: set[Address] = field(default_factory=set)
    new_labels: set[str] = field(default_factory=set)
    new_types: set[str] = field(default_factory=set)

    def needs_flag(self, *nodes: Address) -> bool:
        return any(node in self.survivors or node.label in self.new_labels for node in nodes)

    def leave_out(self, proposal: Proposal, why: str) -> None:
        self.left_out.append(f"{proposal.id}: {why}: {proposal.name}")

    def statements(self, title: str, fixes: Sequence[Fix], body: str) -> Iterator[str]:
        """Runs `body` for each fix, with `fix` and its nodes bound. The nodes of a variable share their key.

        `body` must leave a row for each thing that it has changed.
        """
        reasons = {fix.reason for fix in fixes}
        shared = reasons.pop() if len(reasons) == 1 else ""
        for start in range(0, len(fixes), ROWS_AT_ONCE):
            some = fixes[start : start + ROWS_AT_ONCE]
            count = f"{len(fixes):,}"
            if len(some) < len(fixes):
                count = f"{start + 1:,} to {start + len(some):,} of {count}"
            lines = [comment(f"{title} ({count})"), *([comment(shared)] if shared else [])]
            lines += [self._table(some, with_reasons=not shared), body, result(title)]
            yield "\n".join(lines)

    def is_indexed(self, node: Address) -> bool:
        return (node.label, [node.key]) in self.targets.unique_keys

    def _table(self, fixes: Sequence[Fix], *, with_reasons: bool) -> str:
        rows = []
        for fix in fixes:
            self.fixed.update(fix.ids)
            self.keyless.update(str(node.value) for node in fix.nodes.values() if node.key == NAME_PROPERTY)
            names = {variable: node.value for variable, node in fix.nodes.items()}
            ids = {"ids": fix.ids} if fix.ids else {}
            row = "  " + literal({**names, **fix.values, **ids}) + "," * (fix is not fixes[-1])
            note = ": ".join(filter(None, [fix.name, fix.reason if with_reasons else ""]))
            rows.append(f"{row}  {comment(note)}" if note else row)
        scans = []
        lookups = []
        for variable, node in fixes[0].nodes.items():
            key = identifier(node.key)
            if self.is_indexed(node) or len(fixes) <= _FEW_ROWS:
                lookups.append(f"MATCH ({labelled(variable, node.label)} {{{key}: fix.{variable}}})")
                continue
            scans.append(
                f"CALL (fixes) {{\n  WITH [fix IN fixes | fix.{variable}] AS names\n"
                f"  MATCH ({labelled('found', node.label)}) WHERE found.{key} IN names\n"
                f"  RETURN collect(found) AS {variable}s\n}}"
            )
            lookups.append(f"UNWIND [found IN {variable}s WHERE found.{key} = fix.{variable}] AS {variable}")
        if scans:
            return "\n".join(["WITH [", *rows, "] AS fixes", *scans, "UNWIND fixes AS fix", *lookups])
        return "\n".join(["UNWIND [", *rows, "] AS fix", *lookups])


def result(title: str) -> str:
    """Ends a statement with one row, even if it changed nothing."""
    return f"WITH count(*) AS changed RETURN {literal(title)} AS fix, changed;"


def readdress(variable: str, old: Address, new: Address, value: str) -> str:
    """Tells the accepted proposals whose flags a node has where to find it, so that undo still works."""
    return filled(
        _READDRESS,
        node=variable,
        old_label=literal(old.label),
        label=literal(new.label),
        key=literal(new.key),
        value=value,
    )


def is_free(label: str, values: Mapping[str, str], *own: str) -> str:
    """A condition: no node of the label has these values, which are Cypher, except the `own` variables."""
    pairs = ", ".join(f"{identifier(key)}: {value}" for key, value in values.items())
    return f"NOT EXISTS {{ ({labelled('other', label)} {{{pairs}}}) WHERE NOT other IN [{', '.join(own)}] }}"


def shown(proposal: Proposal, term: str) -> str:
    return proposal.labels.get(term, term)
