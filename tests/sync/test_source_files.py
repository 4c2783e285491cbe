"""The graph stays equal to its source files."""

import random

import pytest

from kbgraph.errors import InputError
from kbgraph.formats.triple_sources import read_statements
from kbgraph.runs.import_export import import_sources
from kbgraph.sync.files import update_source
from kbgraph.sync.files.file_stamps import is_open_for_writing
from tests.reference.graphs import write_tsv

PREFIXES = "@prefix : <http://example.org/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n"
FACTS = [(f"s{i}", "knows", f"o{i}") for i in range(60)]


@pytest.fixture
def sync(synchronizer, clock):
    clock.step = 5  # no file needs to be waited for
    return lambda *sources, **options: synchronizer(sources=sources, **options).sync_now()


def stated(path):
    return {tuple(row.values()) for table in read_statements([path]) for row in table.to_pylist()}


def test_the_graph_follows_random_versions(editor, sync, tmp_path):
    rng, path = random.Random(0), tmp_path / "data.ttl"
    objects = [":e1", ":e2", ":e7", '"a"', '"a"@en', '"b"', "1", '"01"^^xsd:integer', "2.50", "true"]
    lines = [f":e{s} {p} {o} ." for s in range(4) for p in (":p", ":q") for o in objects]
    lines += [f":e{s} a :{name} ." for s in range(6) for name in "AB"]
    before = set()
    for size in (50, 45, 20, 3, 30):
        path.write_text(PREFIXES + "\n".join(rng.choices(lines, k=size)))
        report, now = sync(path, confirm_deletions=True), stated(path)
        assert editor.statements() == now
        assert (report.statements_added, report.statements_removed) == (len(now - before), len(before - now))
        entities = {row[0] for row in now} | {row[2] for row in now if row[3] is None}
        assert {row["uri"] for row in editor.cypher("MATCH (n:Resource) RETURN n.uri AS uri")} == entities
        before = now
    assert not sync(path).changed


def test_what_others_state_stays(connection, editor, sync, tmp_path):
    one, other = tmp_path / "one.tsv", tmp_path / "other.tsv"
    imported, earlier, later, in_both, imported_later, own = FACTS[:6]
    editor.load([imported])
    editor.add(earlier)
    sync(write_tsv(one, FACTS), write_tsv(other, [in_both, imported, FACTS[-1]]))
    editor.add(later)
    editor.load([imported_later])

    sync(write_tsv(one, FACTS[6:]))
    assert editor.triples() == set(FACTS) - {own}
    sync(write_tsv(other, FACTS[-1:]))
    assert editor.triples() == set(FACTS) - {own, in_both}


def test_a_source_takes_over_its_own_import(connection, editor, sync, tmp_path):
    path = write_tsv(tmp_path / "data.tsv", FACTS)
    import_sources(connection, path)
    assert not sync(path).changed
    sync(write_tsv(path, FACTS[1:]))
    assert editor.triples() == set(FACTS[1:])


def test_files_come_and_go_in_a_folder(editor, sync, tmp_path):
    write_tsv(tmp_path / "a.tsv", FACTS[:50])
    write_tsv(tmp_path / "b.tsv", FACTS[45:55])
    sync(tmp_path)
    (tmp_path / "b.tsv").unlink()
    write_tsv(tmp_path / "c.tsv", FACTS[55:])
    sync(tmp_path)
    assert editor.triples() == {*FACTS[:50], *FACTS[55:]}


def test_mass_deletions_and_bad_files_are_refused(editor, sync, tmp_path):
    path = write_tsv(tmp_path / "data.tsv", FACTS)
    sync(path)
    for text, message in (
        ("s1\tknows\to1\n", "delete 59 of its 60"),
        ("", "delete 60"),
        ("a\tb\tc\nd\n", "line 2"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            sync(path)
    path.unlink()
    with pytest.raises(InputError, match="No such file"):
        sync(path)
    assert editor.triples() == set(FACTS)
    path.write_text("")
    sync(path, confirm_deletions=True)
    assert not editor.cypher("MATCH (node:Resource) RETURN node")


def test_a_file_is_read_only_once_it_is_written(editor, synchronizer, clock, tmp_path):
    path = write_tsv(tmp_path / "data.tsv", FACTS[:1])
    service = synchronizer(sources=[path])
    with path.open("a") as file:
        assert service.poll() is None
        clock.now += 10
        if is_open_for_writing(path):  # only Linux can tell
            assert service.poll() is None
        file.write("s1\tknows\to1\n")
    service.poll()
    clock.now += 3
    service.poll()
    assert editor.triples() == set(FACTS[:2])

    path.write_text("")
    reports = []
    for _ in range(3):
        clock.now += 3
        reports.append(service.poll())
    assert ["--confirm-deletions" in str(report) for report in filter(None, reports)] == [True]


@pytest.mark.parametrize("failing", ["add_statements", "delete_statements"])
def test_an_interrupted_sync_is_finished(editor, sync, tmp_path, monkeypatch, failing):
    path = write_tsv(tmp_path / "data.tsv", FACTS[:50])
    sync(path)
    with monkeypatch.context() as patch:
        patch.setattr(update_source, failing, lambda *a, **k: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            sync(write_tsv(path, FACTS[5:]))
    sync(write_tsv(path, FACTS[2:58]))
    assert editor.triples() == set(FACTS[2:58])


def test_blank_nodes_keep_their_names(editor, sync, tmp_path):
    path = tmp_path / "data.ttl"
    text = """
        :ada :address [ :street "High Street" ; :number 1 ; :town [ :name "London" ] ] .
        :bob :address [ :street "Low Road" ; :number 2 ; :town [ :name "London" ] ] .
        :eve :likes ( :tea :cake :tea ) , [ :same 1 ] , [ :same 1 ] .
    """
    path.write_text(PREFIXES + text)
    sync(path)
    path.write_text(
        PREFIXES + ':zoe :address [ :street "New Way" ] .' + text.replace(":number 2", ":number 3")
    )
    report = sync(path)
    assert (report.statements_added, report.statements_removed) == (3, 1)
    assert len(editor.statements()) == len(stated(path))
