"""The kind `suspect`: a relationship is wrong. Accepting flags it `kb_suspect`, and never deletes it."""

from kbgraph.proposals.kinds.base import (
    RELATIONSHIP_FIELDS,
    RELATIONSHIP_SLOTS,
    GraphChange,
    KindDefinition,
    Statements,
    Wording,
)

SUSPECT = KindDefinition(
    name="suspect",
    wording=Wording(
        noun="suspect fact",
        plural="suspect facts",
        question="Is this fact wrong?",
        effect="Accepting flags it.",
        accept_button="Flag as wrong",
        reject_button="Keep the fact",
        rules_heading="What the rules expect instead",
        objections_heading="Against the fact",
        runner_up_intro="More likely in its place:",
    ),
    change=GraphChange(
        name="flag relationship",
        statements=Statements(
            accept="suspects/flag",
            undo="suspects/unflag",
            find="suspects/find_flagged",
            restore="suspects/restore_flags",
            flag_for_review=None,
            list_all="suspects/list_flagged",
            count_all="suspects/count_flagged",
            remove_all="suspects/unflag_all",
        ),
        slots=RELATIONSHIP_SLOTS,
        fields=RELATIONSHIP_FIELDS,
        adds_relationship=False,
    ),
    doubts_graph=True,
)
