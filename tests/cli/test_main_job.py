import json

import pytest

from kbgraph.runs.precompile import compiling_meanwhile
from tests.reference.graphs import families, society, write_tsv


def records(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


@pytest.fixture
def facts_file(tmp_path):
    return write_tsv(tmp_path / "facts.tsv", families()[0])


def test_run_review_and_export(cli, cli_process, connection, facts_file):
    summary = cli_process("run", facts_file).stdout
    assert "855 facts" in summary and "kbgraph review list" in summary

    [best] = records(cli("review", "list", "--top", 1, "--format", "json"))
    triple = (best["subject"], best["predicate"], best["object"])
    assert triple in families()[1] and best["kind"] == "fact"
    shown = cli("review", "show", best["id"]).stdout
    assert (
        best["evidence"][0]["name"] in shown and " → ".join(best["evidence"][0]["groundings"][0][0]) in shown
    )

    assert f"Accepted {best['id']}" in cli("review", "accept", best["id"]).stdout
    assert cli("export", "--amendments", "--format", "tsv").stdout == "\t".join(triple) + "\n"
    conflict = cli("review", "reject", best["id"], check=False)
    assert conflict.returncode == 2 and "undo" in conflict.stderr
    cli("review", "undo")
    assert cli("export", "--amendments").stdout == ""

    stored = records(cli("rules", "--head", "livesIn", "--format", "json"))
    assert stored == records(cli("mine", facts_file, "--head", "livesIn", "--format", "json"))


def test_kernels_are_compiled_ahead_once(stack, cli_process, caplog, tmp_path):
    with compiling_meanwhile(stack.settings):
        pass
    caplog.clear()
    with caplog.at_level("INFO"), compiling_meanwhile(stack.settings):
        assert "Compiling" not in caplog.text
    assert "Compiling" not in cli_process("propose", write_tsv(tmp_path / "facts.tsv", society())).stderr


def test_mining_files_needs_no_server(cli, cli_process, facts_file, tmp_path):
    home = {"KBGRAPH_HOME": tmp_path / "unused"}
    amie = cli_process("mine", facts_file, "--format", "amie", env=home).stdout.splitlines()
    assert "?b  marriedTo  ?a   => ?a  marriedTo  ?b\t0.947368421\t0.947368421\t1\t270\t285\t270\t?a" in amie
    again = cli_process("mine", facts_file, "--format", "tsv", env=home)
    assert "Compiling" not in again.stderr
    header, *rows = again.stdout.splitlines()
    assert len(rows) == len(amie) and {row.count("\t") for row in rows} == {header.count("\t")}
    assert len(records(cli("propose", facts_file, "--top", 7, "--format", "json", env=home))) == 7
    assert not home["KBGRAPH_HOME"].exists()


def test_bad_usage_exits_with_2_and_no_traceback(cli, cli_process, facts_file, tmp_path):
    broken = tmp_path / "broken.nt"
    broken.write_text("<http://e.org/a> <http://e.org/p> <http://e.org/b> .\n<http://e.org/a> oops\n")
    for arguments, message in [
        (["mine", broken], "line 2"),
        (["mine", tmp_path / "missing.tsv"], "does not exist"),
        (["mine", facts_file, "--engine", "cypher"], "needs the database"),
        (["mine", facts_file, "--max-memory", "lots"], "not a size"),
    ]:
        result = cli(*arguments, check=False)
        assert (result.returncode, result.stdout) == (2, "")
        assert message in result.stderr and "Traceback" not in result.stderr
    assert "Traceback" in cli_process("mine", broken, "--debug", check=False).stderr
