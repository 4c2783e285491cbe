"""The entry point of a process that runs one command, where start-up and exit time count."""

import gc
import io
import sys

from kbgraph.cli.main import main


class _HidePandas:
    """Spares a command the import of pandas: 0.3 s of CPU time, where a small `mine` takes 0.9 s.

    pyarrow and neo4j import pandas whenever it is installed. kbgraph does not depend on it, so they fall back
    to what they do in a plain install. A pandas that is already imported stays usable, and programs that use
    kbgraph as a library never get here.
    """

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> None:
        if fullname == "pandas":
            raise ModuleNotFoundError("The kbgraph command does not use pandas.", name=fullname)


def start() -> None:
    """Run the command in `sys.argv`. It changes the whole process, so a library must not call it."""
    sys.meta_path.insert(0, _HidePandas())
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
