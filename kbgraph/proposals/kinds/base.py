"""What a row of the table of kinds consists of."""

from dataclasses import dataclass

# A KbProposal stores where its ends are: each is the node (:label {key: value}).
NODE_SLOTS = ("subject_label", "subject_key")
RELATIONSHIP_SLOTS = ("type", "subject_label", "subject_key", "object_label", "object_key")
RELATIONSHIP_FIELDS = ("id", "score", "needs_review", "subject_value", "object_value", "properties")


@dataclass(frozen=True, kw_only=True)
class Wording:
    """What a reviewer reads about one kind of proposal, in the terminal and on the review page."""

    noun: str
    plural: str
    question: str  # the claim, worded so that yes means accept
    effect: str  # a sentence that says what accepting does
    accept_button: str = "Accept"
    reject_button: str = "Reject"
    rules_heading: str = "Why"
    objections_heading: str = "Against"
    runner_up_intro: str = "The next best candidate is"


@dataclass(frozen=True, kw_only=True)
class Statements:
    """The files of cypher/ that make one sort of change to the graph, find it again and take it back.

    Those up to `flag_for_review` get `$proposals`, a list of maps with the change's `fields`.
    """

    accept: str  # gets $by; returns the `id` of each that it could write, and the others become obsolete
    undo: str
    find: str  # returns the `id` of each whose change is in the graph
    restore: str  # after `accept`, sets the first reviewer and $times; returns each `id` that holds
    flag_for_review: str | None  # copies `needs_review` to the graph; None if the graph does not show it
    # These three are None if it writes nothing.
    list_all: str | None  # for a backup: the `id` and `time` of every such change in the graph
    count_all: str | None  # for `remove`: one row, whose columns are added to those fields of Footprint
    remove_all: str | None  # takes back up to $limit, and returns how many as `done`


@dataclass(frozen=True, kw_only=True)
class GraphChange:
    """What accepting a proposal writes to the owner's graph."""

    name: str  # stored as `change` on a KbProposal whose kind has several
    statements: Statements
    slots: tuple[str, ...]  # properties of the KbProposal that fill the <<slots>> of the statements
    fields: tuple[str, ...]  # properties of the KbProposal that the statements get as values
    adds_relationship: bool  # exactly one, which is then left out of counts of the owner's own
    swaps_ends: bool = False  # the relationship leads from the object to the subject
    undo_to_remove: bool = False  # `remove_all` takes off only the flags, so `remove` runs `undo` first

    @property
    def is_about_relationship(self) -> bool:
        """If not, the predicate needs no relationship type, and the object may be a literal or empty."""
        return "type" in self.slots


@dataclass(frozen=True, kw_only=True)
class KindDefinition:
    """Everything in which one kind of proposal differs from the others."""

    name: str  # stored, and part of each proposal's id, so it never changes
    wording: Wording
    change: GraphChange
    other_changes: tuple[GraphChange, ...] = ()  # a stored proposal may name one of these instead
    doubts_graph: bool = False  # it claims that something in the graph is wrong, rather than missing
    compares_entities: bool = False  # its two ends are shown side by side
    object_is_text: bool = False  # a value, or nothing, unless the proposal's repair says otherwise
    takes_value: bool = False  # a reviewer who accepts it may give the value

    @property
    def changes(self) -> tuple[GraphChange, ...]:
        return (self.change, *self.other_changes)
