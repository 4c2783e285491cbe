"""The kind `value`: a property's value is wrong. Accepting flags its node, and never changes the value."""

from kbgraph.proposals.kinds.base import NODE_SLOTS, GraphChange, KindDefinition, Statements, Wording

VALUE = KindDefinition(
    name="value",
    wording=Wording(
        noun="wrong value",
        plural="wrong values",
        question="Is this value wrong?",
        effect="Accepting flags it.",
        accept_button="Flag as wrong",
        reject_button="Keep the value",
        objections_heading="Against the value",
    ),
    change=GraphChange(
        name="flag value",
        statements=Statements(
            accept="values/flag",
            undo="values/unflag",
            find="values/find_flagged",
            restore="values/find_flagged",
            flag_for_review=None,
            list_all="values/list_flagged",
            count_all="values/count_flagged",
            remove_all="values/unflag_all",
        ),
        slots=(*NODE_SLOTS, "property_key"),
        fields=("id", "subject_value", "object", "property_key", "property_value"),
        adds_relationship=False,
    ),
    doubts_graph=True,
    object_is_text=True,
)
