"""The statements that delete, reverse, retype and redirect the relationships of accepted suspects."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from kbgraph.graph.node_names import NAME_PROPERTY
from kbgraph.graph.node_patterns import match_node
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.proposals.proposal import Proposal
from kbgraph.review.fixes.script_parts import NO_PROPOSAL, RECREATE, STILL_ACCEPTED, Fix, Script
from kbgraph.review.fixes.script_text import escaped, filled, identifier, literal
from kbgraph.store.results.fix_targets import StoredLink

_FIND = """
<<new_object>>
MATCH (subject)-[link:<<type>>]->(object)
WHERE <<is_wanted>>
<<drop_label>>
<<change>>
"""
_UNFLAG = "REMOVE link.kb_suspect, link.kb_suspect_by, link.kb_suspect_at"
_DELETE_COPIES = f"""
{_UNFLAG}
WITH subject, object, properties(link) AS kept, collect(link) AS links
UNWIND links[1..] AS copy
DELETE copy
""".strip()
_MOVE = f"""
{_UNFLAG}
WITH link, <<source>> AS source, <<kind>> AS kind, <<target>> AS target
{RECREATE}
"""
_TITLES = {
    "remove": "Delete {type} relationships",
    "repeats": "Delete the extra copies of {type} relationships",
    "reverse": "Reverse {type} relationships",
    "retype": "Change {type} relationships to {new}",
    "replace": "Lead {type} relationships to another node",
}


class _Group(NamedTuple):
    """What the fixes of one statement share."""

    action: str
    type: str
    new_type: str
    cause: str
    keys: tuple[tuple[str, str], ...]  # the label and key of each node
    needs_flag: bool
    described: str  # the name of a new object that has no key and no mark
    label: str  # of the subject, which states the same as the relationship to a class


def relationship_statements(script: Script) -> Iterator[str]:
    layout = script.targets.layout
    suspects = {each.link: each.proposal for each in script.targets.accepted("suspect")}
    stored = script.targets.relationships(suspects)
    wrong = {link for link, each in suspects.items() if link in stored and _action(each) != "repeats"}
    replacements = [each.suggestion for each in suspects.values() if _action(each) == "replace"]
    new_objects = script.targets.nodes(layout.address_of(name) for name in replacements if name)
    groups = defaultdict(list)
    for link, proposal in suspects.items():
        if link not in stored:
            continue
        action = _action(proposal)
        if action == "repeats":
            if stored[link]["kinds"] > 1:
                script.leave_out(proposal, "copies that differ in their properties are kept")
            if stored[link]["copies"] == stored[link]["kinds"] and not stored[link]["is_flagged"]:
                continue
        new = _mended(script, link, proposal)
        if new in wrong:
            action = "remove"
            new = None
        nodes = {"subject": link.subject, "object": link.object}
        described = ""
        if new and action == "replace":
            if new.object in new_objects:
                nodes["new_object"] = new.object
            elif new.object.key == NAME_PROPERTY:
                described = str(new.object.value)
            else:
                script.leave_out(proposal, f"the graph has no {proposal.suggestion}")
                continue
        is_type = proposal.predicate in (RDF_TYPE, *layout.type_predicates) and action != "repeats"
        group = _Group(
            action,
            link.type,
            new.type if new else "",
            proposal.constraint or "",
            tuple(node[:2] for node in nodes.values()),
            script.needs_flag(link.subject, link.object) or link.type in script.new_types,
            described,
            (is_type and script.targets.label_of(proposal.object)) or "",
        )
        groups[group].append(Fix([proposal.id], nodes, {}, proposal.name, proposal.reason))
    for group in sorted(groups, key=lambda group: (list(_TITLES).index(group.action), group)):
        title = _TITLES[group.action].format(type=group.type, new=group.new_type)
        yield from script.statements(title, groups[group], _body(group))


def _action(suspect: Proposal) -> str:
    """A constraint's finding has no repair if the relationship is right, and only stored more than once."""
    if suspect.repair is None:
        return "repeats" if (suspect.constraint or "").startswith("c") else "remove"
    is_known = suspect.repair.action == "reverse" or suspect.suggestion is not None
    return suspect.repair.action if is_known else "remove"


def _mended(script: Script, link: StoredLink, suspect: Proposal) -> StoredLink | None:
    layout = script.targets.layout
    suggestion = suspect.suggestion or ""
    match _action(suspect):
        case "reverse":
            return StoredLink(link.object, link.type, link.subject)
        case "retype":
            new_type = layout.relationship_type(suggestion) or layout.token_map.new_type(suggestion)
            return link._replace(type=new_type or suggestion)
        case "replace":
            return link._replace(object=layout.address_of(suggestion))
    return None


def _body(group: _Group) -> str:
    change = {"remove": "DELETE link", "repeats": _DELETE_COPIES}.get(group.action) or filled(
        _MOVE,
        source="object" if group.action == "reverse" else "subject",
        kind=literal(group.new_type),
        target={"reverse": "subject", "replace": "new_object"}.get(group.action, "object"),
    )
    new_object = ""
    if group.described:
        found = escaped(match_node(group.described, {}, "candidate"))
        new_object = (
            f"WITH *, COLLECT {{ {found} RETURN candidate }} AS candidates WHERE size(candidates) = 1\n"
            "WITH *, candidates[0] AS new_object"
        )
    return filled(
        _FIND,
        new_object=new_object,
        type=identifier(group.type),
        is_wanted=f"link.kb_suspect IN fix.ids OR {NO_PROPOSAL}" if group.needs_flag else STILL_ACCEPTED,
        drop_label=group.label and f"REMOVE subject:{identifier(group.label)}",
        change=change,
    )
