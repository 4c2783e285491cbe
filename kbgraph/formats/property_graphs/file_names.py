"""What the name of a file says about its rows: their label or their type, and their header file."""

import re
from pathlib import PurePath

from kbgraph.formats.property_graphs.collector import DEFAULT_LABEL, DEFAULT_TYPE

_WORD = re.compile(r"[^\W_]+")
_NODE_WORDS = {"node", "nodes", "nodelist", "vertex", "vertices", "entity", "entities"}
_EDGE_WORDS = {
    "edge",
    "edges",
    "edgelist",
    "rel",
    "rels",
    "relations",
    "relationship",
    "relationships",
    "links",
}
_FILLERS = re.compile(r"headers?|data|part\d*|\d+|stdin|export|import|list|table|sheet\d*")
_SUFFIX = re.compile(
    r"(\.(csv|tsv|tab|psv|txt|xlsx|parquet|pq|jsonl?|gz|gzip|bz2|xz|zst|zstd))+$", re.IGNORECASE
)


def telling_words(name: str) -> list[str]:
    """`movies_header.csv` and `movies-part2.csv.gz` both give movies."""
    words = _WORD.findall(_SUFFIX.sub("", PurePath(name).name))
    return [word for word in words if not _FILLERS.fullmatch(word.lower())]


def names_nodes(name: str) -> bool:
    return not _NODE_WORDS.isdisjoint(map(str.lower, telling_words(name)))


def names_edges(name: str) -> bool:
    return not _EDGE_WORDS.isdisjoint(map(str.lower, telling_words(name)))


def label_from_name(name: str) -> str:
    words = [word for word in telling_words(name) if word.lower() not in _NODE_WORDS]
    return "".join(word[0].upper() + word[1:] for word in words) or DEFAULT_LABEL


def type_from_name(name: str) -> str:
    words = [word for word in telling_words(name) if word.lower() not in _EDGE_WORDS]
    return "_".join(words).upper() or DEFAULT_TYPE
