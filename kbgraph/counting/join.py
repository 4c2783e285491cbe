"""Matches any rule body against the graph, one variable at a time.

Each variable's values are the intersection of the neighbour lists that its atoms give, so a step costs
about as much as its shortest list and a hub is only ever probed. A `Join` holds both the plan for one
rule and the position of the search, as kernels cannot yield.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.counting.rule_rows import NO_ATOM
from kbgraph.graph.adjacency import Adjacency, contains, edges_of, gallop
from kbgraph.graph.arrays import Ids, Longs
from kbgraph.graph.compiled import as_int64, inlined, subroutine
from kbgraph.graph.steps import step_of

# Columns of Join.level
SLOT, FIRST_LINK, END_LINK, END_CHECK, DRIVER = range(5)
# Columns of Join.link
STEP, FROM, CURSOR, END = range(4)
# Entries of Join.size
VARIABLES, GIVEN = range(2)

# As NumPy integers: a plain int would be compiled in, with one more copy of each subroutine that takes it.
NO_TERM = as_int64(0)  # any term that is no variable
START = as_int64(-2)
_UNBOUND = 1 << 30


class Join(NamedTuple):
    """The plan for matching one rule's body, and how far the search has got.

    A *slot* holds an entity. Variable -k has slot k - 1; constants take the slots after the variables.
    """

    value: Longs  # by slot
    level_of: Longs  # by slot; -1 for a constant
    level: Longs  # the variables in the order in which they are bound
    link: Longs  # one for each atom: a step from a slot that is bound earlier
    size: Longs


def new_join(atom_count: int) -> Join:
    """Room for rules of `atom_count` atoms, head included."""
    terms = 2 * atom_count + 2

    def zeros(*shape: int) -> Longs:
        return np.zeros(shape, dtype=np.int64)

    return Join(zeros(3 * terms), zeros(3 * terms), zeros(terms, 5), zeros(2 * terms, 4), zeros(2))


@inlined
def slot_of(variable: int) -> int:
    return -variable - 1


@subroutine
def plan(join: Join, rule: Ids, anyone: int, first: int, second: int, given: int, known: int) -> None:
    """Order the variables of the rule's body, and link each to what is bound before it.

    The terms `first` and `second` come first where they are variables; the caller sets the first
    `given` levels itself, with `assign`. If `known` is a variable, it must have some head fact.
    """
    slots = 0
    for atom in range(len(rule)):
        if rule[atom, 0] != NO_ATOM:
            slots = max(slots, -rule[atom, 1], -rule[atom, 2])
    for slot in range(slots):
        join.level_of[slot] = -1
    variables = 0
    for atom in range(len(rule)):
        for side in range(1, 3):
            if rule[atom, 0] != NO_ATOM and rule[atom, side] < 0:
                variables += join.level_of[slot_of(rule[atom, side])] != _UNBOUND
                join.level_of[slot_of(rule[atom, side])] = _UNBOUND
    join.size[VARIABLES] = variables
    join.size[GIVEN] = given

    links = 0
    constants = slots
    for level in range(variables):
        if first < 0 and join.level_of[slot_of(first)] == _UNBOUND:
            variable = first
        elif second < 0 and join.level_of[slot_of(second)] == _UNBOUND:
            variable = second
        else:
            variable = _best_linked_variable(join, rule, slots)
        slot = slot_of(variable)
        join.level_of[slot] = level
        join.level[level, SLOT] = slot
        join.level[level, FIRST_LINK] = links

        # Three sweeps: atoms to bound terms, "has any such fact", and atoms from the variable to itself.
        is_linked = False
        for sweep in range(3):
            if sweep == 2:
                join.level[level, END_LINK] = links
            for atom in range(len(rule)):
                for side in range(1, 3):
                    if rule[atom, 0] == NO_ATOM or rule[atom, side] != variable:
                        continue
                    other = as_int64(rule[atom, 3 - side])
                    if sweep == 1:
                        wanted = variable == known if atom == 0 else not is_linked and level >= given
                        other = anyone
                    elif sweep == 0:
                        wanted = atom > 0 and (other >= 0 or join.level_of[slot_of(other)] < level)
                        is_linked |= wanted
                    else:
                        wanted = atom > 0 and other == variable and side == 1
                    if wanted:
                        join.link[links, STEP] = step_of(rule[atom, 0], side == 1)
                        join.link[links, FROM] = slot_of(other) if other < 0 else constants
                        links += 1
                        if other >= 0:
                            join.value[constants] = other
                            join.level_of[constants] = -1
                            constants += 1
        join.level[level, END_CHECK] = links


@inlined
def _best_linked_variable(join: Join, rule: Ids, slots: int) -> int:
    """The unbound variable most tied to bound ones, then to constants; a head variable wins a tie."""
    best = 0
    best_ties = -1
    for slot in range(slots):
        if join.level_of[slot] != _UNBOUND:
            continue
        ties = 0
        for atom in range(len(rule)):
            for side in range(1, 3):
                if rule[atom, 0] != NO_ATOM and rule[atom, side] == -slot - 1:
                    other = rule[atom, 3 - side]
                    if atom == 0:
                        ties += 1
                    elif other >= 0:
                        ties += 2
                    elif join.level_of[slot_of(other)] != _UNBOUND:
                        ties += 64
        if ties > best_ties:
            best = -slot - 1
            best_ties = ties
    return best


@inlined
def open_level(join: Join, adjacency: Adjacency, level: int) -> None:
    """Look up the level's lists, now that the levels before it are bound. The shortest one drives."""
    link = join.link
    shortest = join.level[level, FIRST_LINK]
    for each in range(join.level[level, FIRST_LINK], join.level[level, END_LINK]):
        start, end = edges_of(adjacency, join.value[link[each, FROM]], link[each, STEP])
        link[each, CURSOR] = start
        link[each, END] = end
        if end - start < link[shortest, END] - link[shortest, CURSOR]:
            shortest = each
    join.level[level, DRIVER] = shortest


@inlined
def advance(join: Join, adjacency: Adjacency, level: int, distinct: bool) -> bool:
    """Bind the level's variable to its next value; False when there is none left."""
    link = join.link
    neighbour = adjacency.neighbour
    driver = join.level[level, DRIVER]
    while link[driver, CURSOR] < link[driver, END]:
        entity = as_int64(neighbour[link[driver, CURSOR]])
        link[driver, CURSOR] += 1
        fits = True
        for each in range(join.level[level, FIRST_LINK], join.level[level, END_LINK]):
            if each != driver:
                position = gallop(neighbour, link[each, CURSOR], link[each, END], entity)
                link[each, CURSOR] = position
                if position == link[each, END]:
                    return False
                if neighbour[position] != entity:
                    fits = False
                    break
        if fits and _bind(join, adjacency, level, entity, join.level[level, END_LINK], distinct):
            return True
    return False


@inlined
def assign(join: Join, adjacency: Adjacency, level: int, entity: int, distinct: bool) -> bool:
    """Bind a given level; False if its atoms rule the entity out."""
    return _bind(join, adjacency, level, entity, join.level[level, FIRST_LINK], distinct)


@inlined
def _bind(join: Join, adjacency: Adjacency, level: int, entity: int, unchecked: int, distinct: bool) -> bool:
    if distinct:
        for earlier in range(level):
            if join.value[join.level[earlier, SLOT]] == entity:
                return False
    join.value[join.level[level, SLOT]] = entity
    for each in range(unchecked, join.level[level, END_CHECK]):
        start, end = edges_of(adjacency, join.value[join.link[each, FROM]], join.link[each, STEP])
        if not contains(adjacency.neighbour, start, end, entity):
            return False
    return True


@inlined
def search(join: Join, adjacency: Adjacency, top: int, bottom: int, resume: int, distinct: bool) -> bool:
    """Find the next binding of the levels `top` up to `bottom`, exclusive.

    Start with `resume` = START; go on with the deepest level whose value should change.
    """
    level = resume
    if resume == START:
        if top == bottom:
            return True
        level = top
    entering = resume == START
    while level >= top:
        if entering:
            open_level(join, adjacency, level)
        entering = advance(join, adjacency, level, distinct)
        level += 1 if entering else -1
        if level == bottom:
            return True
    return False


@subroutine
def holds(join: Join, adjacency: Adjacency, first: int, second: int, distinct: bool) -> bool:
    """Whether the body has a match with its given levels, one or two, set to `first` and `second`."""
    given = join.size[GIVEN]
    for level in range(given):
        if not assign(join, adjacency, level, second if level else first, distinct):
            return False
    return search(join, adjacency, given, join.size[VARIABLES], START, distinct)
