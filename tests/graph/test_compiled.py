"""The kernel cache: never stale, and quick to load."""

import ast
import importlib
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import kbgraph
from kbgraph.graph import compiled

MODULES = {
    "__init__": "",
    "base": "BASE = 1\n",
    "derived": "from sample_kernels import base\n\nOFFSET = base.BASE + 10\n",
    "helpers": ("from kbgraph.graph.compiled import inlined\n\n@inlined\ndef scaled(x):\n    return 2 * x\n"),
    "unrelated": "OTHER = 1\n",
    "main": (
        "from kbgraph.graph.compiled import kernel\n"
        "from sample_kernels.derived import (\n    OFFSET as SHIFT,\n)\n"
        "from sample_kernels.helpers import scaled\n\n"
        "@kernel\ndef shifted(x):\n    return scaled(x) + SHIFT\n"
    ),
}


def forget_the_package():
    for name in [name for name in sys.modules if name.startswith("sample_kernels")]:
        del sys.modules[name]
    for cached in (compiled._source_digest, compiled._imported_by, compiled._source_of):
        cached.cache_clear()


@pytest.fixture
def package(tmp_path, monkeypatch):
    folder = tmp_path / "sample_kernels"
    folder.mkdir()
    for name, text in MODULES.items():
        (folder / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("KBGRAPH_CACHE", str(tmp_path / "cache"))
    yield folder
    forget_the_package()


def run_anew():
    """The kernel's result after a fresh import, and whether it came from the cache."""
    forget_the_package()
    shifted = importlib.import_module("sample_kernels.main").shifted
    return shifted(100), bool(shifted.stats.cache_hits)


def test_a_kernel_is_compiled_again_only_when_something_that_it_imports_changes(package):
    assert run_anew() == (211, False)
    (package / "unrelated.py").write_text("OTHER = 2\n")
    assert run_anew() == (211, True)
    (package / "base.py").write_text("BASE = 2\n")
    assert run_anew() == (212, False)
    (package / "helpers.py").write_text(MODULES["helpers"].replace("2 * x", "3 * x"))
    assert run_anew() == (312, False)


def test_the_cache_sees_every_import_of_the_real_kernels():
    """The quick search for imports finds what Python's own parser finds."""
    root = Path(kbgraph.__file__).parent
    paths = [path for path in root.rglob("*.py") if "\n@kernel\n" in path.read_text()]
    assert paths
    for path in paths:
        name = ".".join(path.relative_to(root.parent).with_suffix("").parts)
        importlib.import_module(name)
        found = compiled._imported_by(name)
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and (node.level or node.module.startswith("kbgraph")):
                assert node.module in found or f"{node.module}.{node.names[0].name}" in found, name


def test_a_new_process_runs_a_cached_kernel_without_setting_up_the_compiler(package):
    run_anew()
    code = (
        "import sys; from sample_kernels.main import shifted; "
        "print(shifted(100), bool(shifted.stats.cache_hits), 'numba.np.linalg' not in sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", code], cwd=package.parent, text=True)
    assert output.split() == ["211", "True", str(compiled.LOADS_DIRECTLY)]


def test_an_untested_numba_loads_kernels_in_its_own_way(package, monkeypatch):
    monkeypatch.setattr(compiled, "LOADS_DIRECTLY", False)
    assert [run_anew(), run_anew()] == [(211, False), (211, True)]


def test_a_cache_without_the_private_loader_is_left_alone():
    dispatcher = SimpleNamespace(_cache=SimpleNamespace(load_overload="public"))
    compiled._load_directly(dispatcher)
    assert dispatcher._cache.load_overload == "public"
