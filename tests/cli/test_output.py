import json
import logging
import subprocess
import sys

import click

from kbgraph.cli.main import main
from kbgraph.cli.output import print_json, print_table, print_tsv
from kbgraph.cli.terminal import print_error, reporting


def test_data_cannot_steer_a_terminal_or_a_spreadsheet(capsys):
    print_table(["name"], [["\x1b[2Jred\nline"]])
    print_tsv(["a", "b", "c", "d"], [["=1+1", "-5", "@SUM(A1)", "tab\there"]])
    assert capsys.readouterr().out.splitlines()[1::2] == [
        r"\x1b[2Jred\nline",
        "\\=1+1\t-5\t\\@SUM(A1)\ttab\\there",
    ]


def test_data_cannot_fake_a_line(capsys, monkeypatch):
    name = "a\nb\x1b\x9b\u2028\u202e"
    shown = r"a\nb\x1b\x9b\u2028\u202e"
    with reporting(debug=False):
        logging.getLogger("kbgraph").warning("No %s.", name)
    print_error("Its log ends with:\nError: \x1b")
    assert capsys.readouterr().err == f"Warning: No {shown}.\nError: Its log ends with:\n  Error: \\x1b\n"

    print_json([{"name": name}])
    line = capsys.readouterr().out
    assert line[:-1].isprintable() and json.loads(line) == {"name": name}

    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    print_tsv(["a", "b"], [[name, 1]])
    assert capsys.readouterr().out == f"a\tb\n{shown}\t1\n"


def test_a_sign_starts_a_formula_unless_a_number_follows(capsys):
    print_tsv(["a", "b", "c", "d"], [["+1+1", "-A1", "-1.5e-3", "-"]])
    assert capsys.readouterr().out.splitlines()[1] == "\\+1+1\t\\-A1\t-1.5e-3\t-"


def test_every_command_has_examples_in_its_help():
    context = click.Context(main)
    for name in main.list_commands(context):
        assert f"kbgraph {name}" in main.get_command(context, name).help


def test_help_imports_nothing_heavy():
    program = "import sys, kbgraph.cli.main as m; m.main(['-h'], standalone_mode=False); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "click" in loaded
    assert not {"numpy", "numba", "pyarrow", "neo4j", "celery", "rich"} & set(loaded)
