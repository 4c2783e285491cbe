"""The kind `sameAs`: two entities are one thing. Accepting links them, and never merges their nodes."""

from kbgraph.proposals.kinds.base import KindDefinition, Wording
from kbgraph.proposals.kinds.fact import FACT

SAME_AS = KindDefinition(
    name="sameAs",
    wording=Wording(
        noun="same entity",
        plural="same entities",
        question="Are these one and the same?",
        effect="Accepting adds a link, flagged.",
    ),
    change=FACT.change,  # the link is an amendment like any other
    compares_entities=True,
)
