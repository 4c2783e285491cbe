"""Every command gives sane results or a clear refusal, on odd graphs and on each side of its thresholds."""

from itertools import islice

import pytest

from kbgraph.linking.distance.attribute_weights import _FOLDS
from kbgraph.linking.learned.learned_linker import _MIN_LINKS_FOR_SUSPECTS
from kbgraph.linking.learned.match_model import _MIN_LINKS_FOR_TREES
from kbgraph.linking.learned.matcher import _MAX_SOURCES
from kbgraph.linking.learned.source_pair_matcher import _ENOUGH_LINKS, _FEW_LINKS
from kbgraph.mining.horn.horn_settings import Settings
from kbgraph.ranking.learned.holdout import folds
from kbgraph.ranking.learned.missing_fact_model import _MAX_FOLDS
from kbgraph.ranking.learned.path_trie import MAX_FAN_OUT, MAX_FRONTIER
from kbgraph.ranking.learned.query_priority import functional_steps
from kbgraph.ranking.learned.training_examples import MIN_FACTS
from tests import odd_graphs as graphs
from tests.cli.file_commands import Commands
from tests.reference.graphs import snapshot_of

pytestmark = pytest.mark.slow

ODD_GRAPHS = {
    "empty": [],
    "one entity": graphs.loops(1),
    "one fact": graphs.unrelated(1),
    "self-loops": graphs.loops(30),
    "only literals": graphs.only_literals(30),
    "only types": graphs.only_types(9),
    "only links": graphs.only_links(4),
    "a little of each": graphs.tail(60) + graphs.only_types(4) + graphs.two_sources(2, unlinked=2),
}


def around(*thresholds):
    return sorted({size for threshold in thresholds for size in (threshold - 1, threshold)})


def is_trained(proposals):
    assert proposals
    return any(each["reasons"] for each in proposals)


@pytest.mark.parametrize("name", ODD_GRAPHS)
def test_every_command_on_an_odd_graph(name, tmp_path):
    commands = Commands(ODD_GRAPHS[name], tmp_path)
    commands.everything()
    assert name != "a little of each" or commands.refusals == []


@pytest.mark.parametrize("size", around(Settings.min_head_size))
def test_around_the_least_size_of_a_head(size, tmp_path):
    commands = Commands(graphs.couples(size), tmp_path)
    assert bool(commands.propose(["confidence"])) == (size >= Settings.min_head_size)
    assert commands.propose(["learned"])
    commands.answer()
    commands.check()


@pytest.mark.parametrize("size", around(MIN_FACTS))
def test_around_the_least_size_to_train_on(size, tmp_path):
    commands = Commands(graphs.couples(size - 40) + graphs.tail(120)[-40:], tmp_path)
    assert is_trained(commands.propose(["learned"])) == (size >= MIN_FACTS)
    commands.check()
    assert commands.refusals == []


def test_training_with_hubs_and_relations_whose_facts_are_all_hidden(tmp_path):
    triples = graphs.tail(MIN_FACTS) + graphs.hubs(MAX_FAN_OUT, MAX_FAN_OUT + 1, MAX_FRONTIER + 1)
    snapshot = snapshot_of(graphs.write_nt(tmp_path / "graph.nt", triples))
    relations = functional_steps(snapshot) >> 1
    assert not all(each.relation_sizes[relations].all() for each, _ in islice(folds(snapshot), _MAX_FOLDS))

    commands = Commands(triples, tmp_path)
    assert is_trained(commands.propose(["learned"]))
    commands.answer(["learned"])
    assert commands.refusals == []


def test_enough_facts_to_train_on_but_none_that_can_be_found_again(tmp_path):
    commands = Commands(graphs.unrelated(MIN_FACTS), tmp_path)
    assert commands.propose() == []
    commands.answer(["learned"])
    commands.evaluate()
    assert commands.refusals == []


@pytest.mark.parametrize(
    "links", around(1, _FOLDS, _MIN_LINKS_FOR_SUSPECTS, _FEW_LINKS, _MIN_LINKS_FOR_TREES, _ENOUGH_LINKS)
)
def test_around_the_numbers_of_links_that_change_the_matcher(links, tmp_path):
    commands = Commands(graphs.two_sources(links), tmp_path)
    found = commands.link([["--method", "distance"], ["--method", "learned"]])
    assert any(each["subject"].split("/")[-1] == each["object"].split("/")[-1] for each in found)


@pytest.mark.parametrize("sources", around(_MAX_SOURCES + 1))
def test_around_the_most_sources_that_are_all_compared(sources, tmp_path):
    commands = Commands(graphs.many_sources(sources), tmp_path)
    commands.link([["--method", "learned"]])
    assert commands.refusals == []
