"""Shard functions for the tests. Run as a module, this is a worker that knows them."""

import ctypes
import os
import signal
import sys
from pathlib import Path

import numpy as np

from kbgraph.errors import InputError
from kbgraph.shards import shard_function


@shard_function
def pick(shared, shard):
    return {"value": shared["table"][shard["at"]]}


@shard_function
def echo(shared, shard):
    usable = all(
        array.flags.writeable and array.flags.aligned and array.flags.c_contiguous
        for array in (*shared.values(), *shard.values())
    )
    return {**shard, "usable": np.array(usable), "shared_names": np.array(list(shared))}


@shard_function
def scripted(shared, shard):
    """Notes its pid in a file for each run, then does what the shard says."""
    path, action = Path(str(shard["file"])), str(shard["action"])
    first_run = not path.exists()
    with path.open("a") as file:
        print(os.getpid(), file=file)
    if action == "crash" or (action == "crash once" and first_run):
        os.kill(os.getpid(), signal.SIGKILL)
    if action == "raise" or (action == "raise once" and first_run):
        raise ZeroDivisionError("as scripted")
    if action == "refuse":
        raise InputError("as scripted")
    if action == "hold the GIL":
        ctypes.PyDLL(None).sleep(6)
    if action == "hang once" and first_run:
        ctypes.CDLL(None).sleep(60)
    return {"value": shared["table"].sum()}


def unregistered(shared, shard):
    return {}


if __name__ == "__main__":
    from kbgraph.worker.process import run_worker

    run_worker(sys.argv[1], concurrency=2, include=["tests.worker.functions"])
