"""Declares kernels: the inner loops, which numba compiles to machine code and caches on disk."""

import hashlib
import logging
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from kbgraph.settings import cache_dir

F = TypeVar("F", bound=Callable[..., Any])

# Inside a kernel: an integer as 64 bits. A helper is compiled again for each width that it is called with.
as_int64 = cast(Callable[[Any], int], np.int64)

# Before it reads its cache, numba sets up its whole compiler and its allocator, and kernels need neither.
# Skipping that cuts the CPU time of a process's first load from over 0.4 s to 0.03 s. It goes by private
# names, so it is done only on the release and system that it was tested on; others take numba's own way.
LOADS_DIRECTLY = numba.__version__.startswith("0.68.") and sys.platform == "linux"

# An unindented `import a.b` or `from a.b import c, d`. Parsing each module in full would slow every start.
_IMPORT = re.compile(r"^(?:import ([\w.]+)|from ([\w.]+) import (\([^)]*\)|.*))", re.MULTILINE)

_log = logging.getLogger("kbgraph")
_configuring = threading.Lock()
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile `function`: serial, without the GIL, and cached on disk.

    A kernel allocates nothing; its caller passes in every array. That spares the atomic reference
    counts that numba would otherwise keep for each array in each call.
    """
    with _configuring:
        # numba reads this setting here, once. Other numba users in the process keep theirs.
        theirs = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(cache_dir() / "kernels" / _source_digest(function.__module__))
        try:
            compiled = numba.njit(cache=True, **_OPTIONS)(function)
        except RuntimeError:  # no folder can be written
            _warn_of_no_cache()
            return cast(F, numba.njit(**_OPTIONS)(function))
        finally:
            numba.config.CACHE_DIR = theirs
    if LOADS_DIRECTLY:
        _load_directly(compiled)
    return cast(F, compiled)


def subroutine(function: F) -> F:
    """A kernel that only other kernels call, which saves compiling an entry from Python."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: F) -> F:
    """A small subroutine that becomes part of each kernel that calls it."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


@cache
def _warn_of_no_cache() -> None:
    _log.warning("%s cannot be written, so every run compiles anew. Set KBGRAPH_CACHE.", cache_dir())


def _load_directly(compiled: Any) -> None:
    """Skip numba's set-up on loading from the cache. If the private names are gone, nothing changes."""
    with suppress(AttributeError):
        compiled._cache.load_overload = compiled._cache._load_overload


@cache
def _source_digest(module_name: str) -> str:
    """A hash of the module and of all that it imports from its own package, directly or not.

    Constants and helpers are compiled into a kernel, but numba's cache watches only the kernel's own file.
    """
    found = {module_name}
    waiting = [module_name]
    while waiting:
        new = _imported_by(waiting.pop()) - found
        found |= new
        waiting += new
    return hashlib.sha256(b"\0".join(map(_source_of, sorted(found)))).hexdigest()[:16]


@cache
def _imported_by(module_name: str) -> frozenset[str]:
    """The modules of its own package that the module imports at its top level."""
    found = set()
    for module, origin, names in _IMPORT.findall(_source_of(module_name).decode()):
        if module:
            found.add(module)
        for name in re.findall(r"(\w+)(?: as \w+)?", names):
            submodule = f"{origin}.{name}"
            found.add(submodule if submodule in sys.modules else origin)
    package = module_name.partition(".")[0]
    return frozenset(name for name in found if name.partition(".")[0] == package and name in sys.modules)


@cache
def _source_of(module_name: str) -> bytes:
    return Path(str(sys.modules[module_name].__file__)).read_bytes()


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Tells the user, once, why the first run is slow."""

    announced = False

    def on_start(self, started: Any) -> None:
        if not self.announced and started.data["dispatcher"].py_func.__module__.startswith("kbgraph."):
            self.announced = True
            _log.info("Compiling the counting kernels. This happens once; later runs reuse them.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
