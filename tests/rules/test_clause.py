import kbgraph
from kbgraph.rules.clause import Atom, canonical, constant, entity_of
from tests.reference.graphs import NO_FLOORS, random_facts


def test_variable_names_and_atom_order_do_not_matter():
    one = canonical(
        Atom("?x", "h", "?y"), [Atom("?q", "t", "?y"), Atom("?p", "s", "?q"), Atom("?p", "r", "?x")]
    )
    other = canonical(
        Atom("?b", "h", "?a"), [Atom("?w", "r", "?b"), Atom("?z", "t", "?a"), Atom("?w", "s", "?z")]
    )
    assert one == other
    assert one.text == "?z r ?a, ?z s ?w, ?w t ?b => ?a h ?b"


def test_ids_never_change():
    """Stored proposals cite rules by id."""
    assert (
        canonical(Atom("?a", "isMarriedTo", "?b"), [Atom("?b", "isMarriedTo", "?a")]).id == "rb334aaeb8fc91e6"
    )


def test_awkward_names_stay_apart_from_syntax():
    for name in ("?a", "<b>", "plain"):
        assert entity_of(constant(name)) == name
    clause = canonical(Atom("?x", "lives in", constant("?a")), [Atom("?x", "http://e.org/p", "a>b, c")])
    assert clause.text == r"?a <http://e.org/p> <a\>b, c> => ?a <lives in> <?a>"


def test_records_give_the_rule_back():
    rules = kbgraph.mine(random_facts(1), constants=True, **NO_FLOORS)
    assert rules and [kbgraph.Rule.from_record(rule.to_record()) for rule in rules] == rules
