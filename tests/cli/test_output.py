import subprocess
import sys

import click

from kbgraph.cli.main import main
from kbgraph.cli.output import print_table, print_tsv


def test_data_cannot_steer_a_terminal_or_a_spreadsheet(capsys):
    print_table(["name"], [["\x1b[2Jred\nline"]])
    print_tsv(["a", "b", "c", "d"], [["=1+1", "-5", "@SUM(A1)", "tab\there"]])
    assert capsys.readouterr().out.splitlines()[1::2] == [
        r"\x1b[2Jred\nline",
        "\\=1+1\t-5\t\\@SUM(A1)\ttab\\there",
    ]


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
