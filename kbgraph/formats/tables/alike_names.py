"""Warns of names that differ only in spaces or characters that cannot be seen, and so print alike."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.formats.batches import TEXT
from kbgraph.formats.input_file import InputFile

_ODD_SPACES = "\u00a0\u2000-\u200a\u202f\u205f\u3000"
_INVISIBLE = "\u00ad\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff"
# So much of the file is kept, in case that an odd spelling comes after the plain one.
_KEPT_BYTES = 1 << 27
_PAIRS_SHOWN = 3


def with_check_of_names(file: InputFile, batches: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Hands on the batches unchanged, and warns after the last."""
    spellings: defaultdict[str, set[str]] = defaultdict(set)
    kept: list[pa.Table] = []
    room = _KEPT_BYTES
    for batch in batches:
        if not all(map(_is_ascii, batch.columns[:3])):
            names = pc.unique(_names(batch))
            for name in names.filter(
                pc.match_substring_regex(names, f"[{_ODD_SPACES}{_INVISIBLE}]")
            ).to_pylist():
                spellings[_as_printed(name)].add(name)
        room -= batch.nbytes
        if room > 0:
            kept.append(batch)
        else:
            _add_plain_spellings(spellings, batch)
        yield batch
    for batch in kept:
        _add_plain_spellings(spellings, batch)
    if groups := sorted(sorted(names) for names in spellings.values() if len(names) > 1):
        shown = "; ".join(" and ".join(map(_spelled_out, names[:3])) for names in groups[:_PAIRS_SHOWN])
        file.warn(
            f"{len(groups):,} name(s) have spellings that print alike, but differ in a space or an invisible "
            f"character, and are kept apart: {shown}{'; …' * (len(groups) > _PAIRS_SHOWN)}"
        )


def _is_ascii(column: pa.ChunkedArray) -> bool:
    texts = (chunk.buffers()[2] for chunk in column.chunks)
    return all(np.frombuffer(text, np.uint8).max(initial=0) < 128 for text in texts if text is not None)


def _names(batch: pa.Table) -> pa.ChunkedArray:
    entities = batch["object"].filter(pc.is_null(batch["datatype"]))
    return pa.chunked_array(batch["subject"].chunks + batch["predicate"].chunks + entities.chunks, TEXT)


def _add_plain_spellings(spellings: defaultdict[str, set[str]], batch: pa.Table) -> None:
    if spellings:
        names = _names(batch)
        is_wanted = pc.is_in(names, value_set=pa.array(list(spellings), TEXT))
        for name in pc.unique(names.filter(is_wanted)).to_pylist():
            spellings[name].add(name)


def _as_printed(name: str) -> str:
    return re.sub(f"[{_ODD_SPACES}]", " ", re.sub(f"[{_INVISIBLE}]", "", name)).strip()


def _spelled_out(name: str) -> str:
    escaped = re.sub(f"[{_ODD_SPACES}{_INVISIBLE}]", lambda found: f"<U+{ord(found[0]):04X}>", name[:100])
    return f"'{escaped}'"
