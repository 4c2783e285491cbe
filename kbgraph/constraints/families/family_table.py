"""The table of families. To add one, write a module like `required.py` and list it here."""

from kbgraph.constraints.families.at_most_one import AT_MOST_ONE
from kbgraph.constraints.families.copied_value import COPY
from kbgraph.constraints.families.datatype import DATATYPE
from kbgraph.constraints.families.dependency import DEPENDENCY
from kbgraph.constraints.families.ends import ENDS
from kbgraph.constraints.families.exclusion import EXCLUSION
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.families.linked_order import LINKED_ORDER
from kbgraph.constraints.families.misplaced import MISPLACED
from kbgraph.constraints.families.no_cycles import NO_CYCLES
from kbgraph.constraints.families.no_loops import NO_LOOPS
from kbgraph.constraints.families.no_repeats import NO_REPEATS
from kbgraph.constraints.families.one_way import ONE_WAY
from kbgraph.constraints.families.order import ORDER
from kbgraph.constraints.families.pattern import PATTERN
from kbgraph.constraints.families.placeholder import PLACEHOLDER
from kbgraph.constraints.families.required import REQUIRED
from kbgraph.constraints.families.required_label import REQUIRED_LABEL
from kbgraph.constraints.families.required_with import REQUIRED_WITH
from kbgraph.constraints.families.spelling import SPELLING
from kbgraph.constraints.families.unique import UNIQUE
from kbgraph.constraints.families.value_range import RANGE
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.relationship_scope import RelationshipScope

RELATIONSHIP_FAMILIES: dict[str, Family[RelationshipScope]] = {
    family.name: family
    for family in (ENDS, NO_LOOPS, ONE_WAY, NO_CYCLES, NO_REPEATS, EXCLUSION, LINKED_ORDER, REQUIRED_LABEL)
}
NODE_FAMILIES: dict[str, Family[NodeScope]] = {
    family.name: family
    for family in (
        REQUIRED,
        REQUIRED_WITH,
        AT_MOST_ONE,
        DATATYPE,
        PLACEHOLDER,
        PATTERN,
        MISPLACED,
        SPELLING,
        RANGE,
        ORDER,
        UNIQUE,
        DEPENDENCY,
        COPY,
    )
}
