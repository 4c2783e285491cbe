"""The command's process hides pandas, to start faster."""

import subprocess
import sys
from importlib.metadata import requires
from importlib.util import find_spec

from kbgraph.__main__ import _HidePandas


def test_a_command_works_without_importing_an_installed_pandas(tmp_path):
    assert find_spec("pandas")
    facts = tmp_path / "facts.tsv"
    facts.write_text("".join(f"p{n}\tspouse\tp{n ^ 1}\n" for n in range(100)))
    code = (
        "import atexit, sys; from kbgraph.__main__ import start; "
        "atexit.register(lambda: print('pandas' in sys.modules)); start()"
    )
    output = subprocess.check_output([sys.executable, "-c", code, "mine", str(facts)], text=True)
    assert "spouse" in output
    assert output.split()[-1] == "False"


def test_pandas_is_no_dependency_so_hiding_it_is_safe():
    assert not [line for line in requires("kbgraph") if line.startswith("pandas") and "extra" not in line]


def test_a_pandas_that_is_already_imported_stays_usable(monkeypatch):
    import pandas

    monkeypatch.setattr(sys, "meta_path", [_HidePandas(), *sys.meta_path])
    assert __import__("pandas") is pandas
