"""The entry point of a process that runs one command, where start-up and exit time count."""

import gc
import sys

from kbgraph.cli.main import main


class _WithoutPandas:
    """pyarrow and neo4j import pandas whenever it is installed, which takes longer than a small job."""

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> None:
        if fullname == "pandas":
            raise ModuleNotFoundError("The command line does not use pandas.", name=fullname)


def start() -> None:
    sys.meta_path.insert(0, _WithoutPandas())
    # Imports and rule lists make millions of objects and hardly any garbage.
    gc.set_threshold(200_000, 20, 100)
    try:
        main(prog_name="kbgraph")
    finally:
        gc.freeze()  # spares the collection at exit


if __name__ == "__main__":
    start()
