"""The kind `gap`: a node lacks a property, label or relationship. Accepting adds it, if it is known."""

from dataclasses import replace

from kbgraph.proposals.kinds.base import NODE_SLOTS, GraphChange, KindDefinition, Statements, Wording
from kbgraph.proposals.kinds.fact import FACT

_ON_NODE = Statements(
    accept="gaps/find_node",
    undo="gaps/find_node",
    find="gaps/find_added",
    restore="gaps/find_node",
    flag_for_review=None,
    list_all="gaps/list_added",
    count_all="gaps/count_added",
    remove_all="gaps/unflag_all",
)

RECORD_ONLY = GraphChange(
    name="record",
    statements=replace(_ON_NODE, find="gaps/find_node"),
    slots=NODE_SLOTS,
    fields=("id", "subject_value"),
    adds_relationship=False,
)

ADD_PROPERTY = GraphChange(
    name="add property",
    statements=replace(
        _ON_NODE, accept="gaps/add_property", undo="gaps/remove_property", restore="gaps/has_property"
    ),
    slots=(*NODE_SLOTS, "property_key", "exact_key"),
    fields=("id", "subject_value", "property_key", "property_value", "exact_value"),
    adds_relationship=False,
    undo_to_remove=True,
)

ADD_LABEL = GraphChange(
    name="add label",
    statements=replace(_ON_NODE, accept="gaps/add_label", undo="gaps/remove_label", restore="gaps/has_label"),
    slots=(*NODE_SLOTS, "label"),
    fields=("id", "subject_value", "label"),
    adds_relationship=False,
    undo_to_remove=True,
)

ADD_OUTGOING = FACT.change
ADD_INCOMING = replace(FACT.change, name="add incoming relationship", swaps_ends=True)

GAP = KindDefinition(
    name="gap",
    wording=Wording(
        noun="gap",
        plural="gaps",
        question="Is this missing?",
        effect="Accepting adds the value, flagged. Without a value, it only records the gap.",
        accept_button="It is missing",
        reject_button="Not missing",
    ),
    change=RECORD_ONLY,
    other_changes=(ADD_PROPERTY, ADD_LABEL, ADD_OUTGOING, ADD_INCOMING),
    object_is_text=True,
    takes_value=True,
)
