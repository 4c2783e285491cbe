"""Puts together the script of `export --fixes`. kbgraph only writes it: the owner reads and runs it."""

import logging
from typing import BinaryIO

from kbgraph.proposals.proposal import SET_ASIDE_SUFFIX
from kbgraph.review.fixes.keyless_marks import mark_statements, unmark_statement
from kbgraph.review.fixes.node_merges import NodeMerges
from kbgraph.review.fixes.relationship_fixes import relationship_statements
from kbgraph.review.fixes.script_parts import Script
from kbgraph.review.fixes.script_text import comment
from kbgraph.review.fixes.synonym_renames import SynonymRenames
from kbgraph.review.fixes.value_fixes import ValueFixes
from kbgraph.store.connection import Connection
from kbgraph.store.results.fix_targets import FixTargets

_log = logging.getLogger("kbgraph")

_INTRODUCTION = """\
// Fixes for {count:,} accepted proposal(s), written by `kbgraph export --fixes`.
//
// This script deletes and overwrites data, and `kbgraph review undo` cannot bring that back.
// Read it, back up the database, and then run it, or paste it into Neo4j Browser:
//
//   cypher-shell -f fixes.cypher
//
// It needs Neo4j 5.26 or later, and no plugin. Each statement is one transaction and returns how much it
// changed. It skips what no longer has the reviewed value, and what has been undone since. You can run it
// again, also after an interruption, and you can delete any statement or row.
// The `ids` of a row are those of its proposals."""
_NOTHING = (
    "// There is nothing to fix: no accepted proposal needs a delete, a replacement, a merge or a rename."
)
_MOVES = f"""Misplaced values
The values of a node move together. One whose property is not known, or whose place another takes, is kept
in KEY{SET_ASIDE_SUFFIX}."""
_MERGES = """Merges
The survivor gets the member's labels, relationships and values, and the member is deleted. Two relationships
that are equal in type, ends and properties become one. """
_PROPERTY_CONFLICTS = """Where both have a property, the survivor's value stays
and the member's goes in the list merged_KEY. Two lists of texts are united."""
_LITERAL_CONFLICTS = """Where both have a predicate, the survivor gets the
values of both. The member's IRI goes in the list merged_uri."""
_KEYLESS = """Nodes without a key
They are found by kb_name. This part does something only where `kbgraph remove` has taken that off."""


def export_fixes(connection: Connection, stream: BinaryIO) -> int:
    """Returns how many accepted proposals the script is about."""
    script = Script(FixTargets(connection))
    parts = _parts(script)
    blocks = [_INTRODUCTION.format(count=len(script.fixed)) if parts else _NOTHING]
    if script.left_out:
        blocks.append("\n".join(map(comment, ["Left for you to mend:", *script.left_out])))
        _log.warning(
            "%s fix(es) are left for you to mend. The script lists them.", f"{len(script.left_out):,}"
        )
    for number, (heading, statements) in enumerate(parts, 1):
        title, *explanation = heading.splitlines()
        blocks += ["\n".join(map(comment, [f"==== {number}. {title} ====", *explanation])), *statements]
    stream.write(("\n\n".join(blocks) + "\n").encode())
    return len(script.fixed)


def _parts(script: Script) -> list[tuple[str, list[str]]]:
    """Each with its heading. A part comes before those that would take away what it finds its nodes by."""
    merges = NodeMerges(script)
    renames = SynonymRenames(script)
    values = ValueFixes(script)
    conflicts = _LITERAL_CONFLICTS if script.targets.layout.token_map.has_resources else _PROPERTY_CONFLICTS
    parts = [
        ("Wrong relationships", [*relationship_statements(script)]),
        ("Wrong values", [*values.statements()]),
        (_MOVES, [*values.move_statements()]),
        (_MERGES + conflicts, [*merges.statements(values.changes)]),
        ("Wrong keys", [*values.key_statements()]),
        ("Synonyms", [*renames.type_statements(), *renames.label_statements()]),
    ]
    if marks := [*mark_statements(script, script.keyless)]:
        parts = [(_KEYLESS, marks), *parts, (_KEYLESS, [unmark_statement()])]
    return [(heading, statements) for heading, statements in parts if statements]
