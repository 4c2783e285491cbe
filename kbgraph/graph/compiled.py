"""The one way to declare a compiled kernel."""

import hashlib
import logging
import sys
import threading
from collections.abc import Callable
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

# Before it reads its cache, numba sets up its whole compiler and its allocator, which takes a fifth of a
# second. Kernels need neither. Skipping that goes by private names, so only a tested release does it.
LOADS_DIRECTLY = numba.__version__.startswith("0.68.") and sys.platform == "linux"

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
        compiled._cache.load_overload = compiled._cache._load_overload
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


@cache
def _source_digest(module_name: str) -> str:
    """Covers the modules that this one imports from: numba's cache would miss a change in a callee."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    origins = {getattr(value, "__module__", None) for value in vars(module).values()}
    for origin in sorted(name for name in origins if isinstance(name, str) and name.startswith("kbgraph.")):
        if origin != module_name:
            digest.update(_source_digest(origin).encode())
    return digest.hexdigest()[:16]


class _CompileNotice(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, started: Any) -> None:
        if not self.announced and started.data["dispatcher"].py_func.__module__.startswith("kbgraph."):
            self.announced = True
            _log.info("Compiling the counting kernels. This happens once; later runs reuse them.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
