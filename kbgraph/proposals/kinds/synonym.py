"""The kind `synonym`: two relationship types, or two labels, mean the same. Accepting only records that."""

from kbgraph.proposals.kinds.base import GraphChange, KindDefinition, Statements, Wording

SYNONYM = KindDefinition(
    name="synonym",
    wording=Wording(
        noun="synonym",
        plural="synonyms",
        question="Do these two mean the same?",
        effect="Accepting records it, and renames nothing.",
    ),
    change=GraphChange(
        name="record",
        statements=Statements(
            accept="decisions/record_only",
            undo="decisions/record_only",
            find="decisions/record_only",
            restore="decisions/record_only",
            flag_for_review=None,
            list_all=None,
            count_all=None,
            remove_all=None,
        ),
        slots=(),
        fields=("id",),
        adds_relationship=False,
    ),
    object_is_text=True,
)
