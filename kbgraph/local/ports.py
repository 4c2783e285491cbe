"""Chooses free loopback ports, and keeps them for a home from one start to the next."""

import json
import random
import socket
import sys
from pathlib import Path

from kbgraph.errors import KbgraphError
from kbgraph.local.private_files import read_json, write_private

# Below the ranges that systems hand to outgoing connections, and clear of Neo4j's usual ports.
_CANDIDATES = range(17_000, 32_000)
_TRIES = 200


def choose(memory: Path, *names: str) -> list[int]:
    """A free port for each name: the one noted in the file `memory`, unless it has been taken since."""
    noted = read_json(memory)
    chosen: dict[str, int] = {}
    for name in names:
        for port in [noted.get(name), *random.SystemRandom().sample(_CANDIDATES, _TRIES)]:
            if isinstance(port, int) and port > 0 and port not in chosen.values() and _is_free(port):
                chosen[name] = port
                break
        else:
            raise KbgraphError("Cannot find a free port on 127.0.0.1.")
    if chosen != noted:
        write_private(memory, json.dumps(chosen))
    return list(chosen.values())


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        if sys.platform != "win32":
            # Servers set this too; without it, the closed connections of the last run would count.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", port))
        except (OSError, OverflowError):
            return False
    return True
