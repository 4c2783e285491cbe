"""Three kinds of false match that users of other tools have reported. The people are generated, and the lists
of pairs are model-labelled."""

import json
from pathlib import Path

import pytest

from kbgraph.api.linking import link
from tests.linking.duplicates.clusters import clusters_of
from tests.linking.duplicates.generated_records import people

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize("name", ["twins", "numbered_names", "placeholders"])
def test_only_the_copies_are_found(name, cli):
    expected = json.loads((CASES / f"{name}.json").read_text(encoding="utf-8"))
    printed = cli("link", CASES / f"{name}.nt", "--duplicates", "--all", "--format", "json").stdout
    found = {frozenset((each["subject"], each["object"])) for each in map(json.loads, printed.splitlines())}
    assert found == set(map(frozenset, expected["same"]))


def test_workers_find_on_the_database_what_threads_find_in_the_file(database, tmp_path):
    file = people(40).write(tmp_path / "people.nt")
    database.import_triples(file)
    first = database.link(duplicates=True)
    assert first.believed == link(file, duplicates=True).believed
    assert database.proposal(first.believed[0].id).constraint == first.believed[0].constraint
    accepted = first.believed[0]
    rejected = first.believed[-1]
    database.accept(accepted.id)
    database.reject(rejected.id)
    second = clusters_of(database.link(duplicates=True).believed)
    assert second
    for decided in (accepted, rejected):
        assert not any({decided.subject, decided.object} <= cluster for cluster in second)
