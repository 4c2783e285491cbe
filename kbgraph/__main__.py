"""The entry point of a process that runs one command, where start-up and exit time count."""

import gc
import io
import sys

from kbgraph.cli.main import main


class _Without:
    """Hides packages that others import whenever they are installed, which takes longer than a small job."""

    def __init__(self, packages: set[str]) -> None:
        self._packages = packages

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> None:
        if fullname in self._packages:
            raise ModuleNotFoundError(f"This command does not use {fullname}.", name=fullname)


def start() -> None:
    # pyarrow and neo4j would import pandas, and numba scipy, which only ranking and linking need.
    sys.meta_path.insert(0, _Without({"pandas", "scipy"} if sys.argv[1:2] == ["mine"] else {"pandas"}))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # names are not limited to the locale's letters
    # Imports and rule lists make millions of objects and hardly any garbage.
    gc.set_threshold(200_000, 20, 100)
    try:
        main(prog_name="kbgraph")
    finally:
        gc.freeze()  # spares the collection at exit


if __name__ == "__main__":
    start()
