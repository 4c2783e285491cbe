import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.reference.graphs import families, write_tsv

ROOT = Path(__file__).parents[2]
SOURCES = {"kbgraph": "kbgraph", **{name: f"kbgraph/{name}" for name in ("cypher", "plugin", "worker")}}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from a copy, so that nothing left by an earlier build can slip in."""
    copy = tmp_path_factory.mktemp("source")
    for folder in SOURCES:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, copy)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation"],
        cwd=copy,
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next((copy / "dist").glob("*.whl"))) as archive:
        yield archive


def test_the_wheel_has_every_source_file_in_one_package(wheel):
    expected = {
        f"{installed}/{file.relative_to(ROOT / folder).as_posix()}"
        for folder, installed in SOURCES.items()
        for file in (ROOT / folder).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_the_wheel_works_outside_the_checkout(wheel, connection, tmp_path):
    wheel.extractall(tmp_path)
    program = (
        "import kbgraph, kbgraph.cypher, kbgraph.worker\n"
        "print(kbgraph.connect().import_triples('facts.tsv').statements_added)\n"
        "print(kbgraph.__file__, kbgraph.cypher.__file__, kbgraph.worker.__file__, sep='\\n')"
    )
    write_tsv(tmp_path / "facts.tsv", families()[0])
    result = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, check=True, capture_output=True, text=True
    )
    added, *modules = result.stdout.splitlines()
    assert int(added) == len(families()[0])
    assert [Path(module).is_relative_to(tmp_path) for module in modules] == [True] * 3
