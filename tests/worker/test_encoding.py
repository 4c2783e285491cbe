import numpy as np
import pytest

from kbgraph.errors import KbgraphError
from kbgraph.worker.array_codec import decode, encode

ARRAYS = {
    "odd bytes": np.arange(3, dtype=np.uint8),
    "scalar": np.array(2.5),
    "empty": np.empty((0, 3), np.int32),
    "fortran": np.asfortranarray(np.arange(6).reshape(2, 3)),
    "strided": np.arange(10)[::-3],
    "read-only": np.frombuffer(b"abcdefgh", np.int64),
    "big-endian": np.arange(3, dtype=">i4"),
    "flags": np.array([True, False]),
    "téxt\n": np.array(["a", "ßc"]),
    "records": np.array([(1, (2.0, 3.0))], dtype=[("id", "i2"), ("point", "f8", (2,))]),
}


@pytest.mark.parametrize("chunk", [1, 7, 10_000])
def test_arrays_arrive_equal_and_as_good_as_new(chunk):
    data = b"".join(encode(ARRAYS))
    decoded = decode((data[at : at + chunk] for at in range(0, len(data), chunk)), len(data))
    assert list(decoded) == list(ARRAYS)
    for name, array in decoded.items():
        np.testing.assert_array_equal(array, ARRAYS[name], strict=True)
        assert array.flags.writeable and array.flags.aligned and array.flags.c_contiguous


def test_no_arrays():
    data = b"".join(encode({}))
    assert decode([data], len(data)) == {}


def test_objects_are_refused():
    with pytest.raises(KbgraphError, match="'names' holds Python objects"):
        encode({"names": np.array([{}])})


def test_missing_bytes_are_noticed():
    data = b"".join(encode(ARRAYS))
    with pytest.raises(ValueError, match="Expected"):
        decode([data[:-1]], len(data))
