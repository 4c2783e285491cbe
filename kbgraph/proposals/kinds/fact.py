"""The kind `fact`: a relationship is missing. Accepting adds it as an amendment, flagged `kb_amended`."""

from kbgraph.proposals.kinds.base import (
    RELATIONSHIP_FIELDS,
    RELATIONSHIP_SLOTS,
    GraphChange,
    KindDefinition,
    Statements,
    Wording,
)

FACT = KindDefinition(
    name="fact",
    wording=Wording(
        noun="missing fact",
        plural="missing facts",
        question="Is this true?",
        effect="Accepting adds it, flagged.",
    ),
    change=GraphChange(
        name="add relationship",
        statements=Statements(
            accept="amendments/create",
            undo="amendments/delete",
            find="amendments/find",
            restore="amendments/restore_reviewer",
            flag_for_review="amendments/flag_for_review",
            list_all="amendments/list_all",
            count_all="amendments/count_all",
            remove_all="amendments/delete_all",
        ),
        slots=RELATIONSHIP_SLOTS,
        fields=RELATIONSHIP_FIELDS,
        adds_relationship=True,
    ),
)
