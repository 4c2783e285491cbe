"""Serialises named arrays without pickle: a JSON header, then each array's memory at an aligned offset."""

import json
import math
from collections.abc import Iterable

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr

from kbgraph.errors import KbgraphError
from kbgraph.shards import Arrays

_ALIGNMENT = 64
_LENGTH_BYTES = 8


def encode(arrays: Arrays) -> list[memoryview]:
    """Pieces to be sent one after another. Contiguous arrays are not copied."""
    layout = []
    pieces = []
    for name, value in arrays.items():
        array = np.asarray(value, order="C")
        if array.dtype.hasobject:
            raise KbgraphError(f"The array {name!r} holds Python objects, which cannot be sent to a worker.")
        layout.append((name, dtype_to_descr(array.dtype), array.shape))
        pieces.append(array.reshape(-1).view(np.uint8).data)
    header = json.dumps(layout).encode()
    pieces.insert(0, memoryview(len(header).to_bytes(_LENGTH_BYTES, "little") + header))
    return [part for piece in pieces for part in (piece, memoryview(bytes(-len(piece) % _ALIGNMENT)))]


def decode(chunks: Iterable[bytes], size: int) -> Arrays:
    """The arrays in `size` encoded bytes, cut anywhere.

    They are writable, aligned and C-contiguous, like any new array: numba would compile a kernel again for
    any other kind.
    """
    space = np.empty(size + _ALIGNMENT, np.uint8)
    memory = space[-space.ctypes.data % _ALIGNMENT :][:size]
    filled = 0
    for chunk in chunks:
        memory[filled : filled + len(chunk)] = np.frombuffer(chunk, np.uint8)
        filled += len(chunk)
    if filled != size:
        raise ValueError(f"Expected {size} bytes of arrays, but got {filled}.")
    end = _LENGTH_BYTES + int.from_bytes(memory[:_LENGTH_BYTES].tobytes(), "little")
    arrays = {}
    for name, description, shape in json.loads(memory[_LENGTH_BYTES:end].tobytes()):
        dtype = descr_to_dtype(description)
        start = end + -end % _ALIGNMENT
        end = start + math.prod(shape) * dtype.itemsize
        arrays[name] = memory[start:end].view(dtype).reshape(shape)
    return arrays
