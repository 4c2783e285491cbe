"""Chooses the properties by which people know the nodes of a label, from their names and some values."""

import re
from collections.abc import Mapping, Sequence
from statistics import median

from kbgraph.graph.node_keys import words_of

_GIVEN_NAMES = ("givenname", "firstname", "forename", "fname", "given", "name")
_FAMILY_NAMES = ("surname", "familyname", "lastname", "lname", "family")
_NAMES = ("displayname", "fullname", "name", "title", "preflabel", "label", "headline", "caption")
_OWNERS = ("company", "organization", "organisation", "business", "common", "short", "screen", "user", "file")
_DESCRIPTIONS = ("desc", "description", "summary", "subject", "address", "text", "content")
_SORTS = ("type", "kind", "category")
_MIN_SHARE_PRESENT = 0.5
_MIN_SHARE_DISTINCT = 0.8
_MIN_SHARE_DISTINCT_NAMES = 0.3
_MAX_CAPTION_LENGTH = 70
_MAX_CODE_LENGTH = 5
_OPAQUE = re.compile(r"[\w:-]*?[0-9a-fA-F-]{16,}|(?=\S*\d)[\w+/=-]{20,}", re.ASCII)
_DATE_OR_NUMBER = re.compile(
    r"[-+]?[\d.,]+|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\b.*|\d{4}-\d\d-\d\dT.*|\d\d?:\d\d.*"
)


def name_properties(
    label: str, values: Mapping[str, Sequence[str]], nodes: int, key: str | None
) -> list[tuple[str, ...]]:
    """Best first, for a node to take the first that it has. A pair is a given and a family name.

    `values` holds the texts of each property on a sample of so many `nodes`.
    """
    chosen = called_names(label, values)
    ranked = [
        (rank, -_share_distinct(texts), name)
        for name, texts in values.items()
        if len(texts) >= _MIN_SHARE_PRESENT * nodes and (rank := _rank(name, texts, name == key)) is not None
    ]
    others = [(name,) for _, _, name in sorted(ranked)]
    return list(dict.fromkeys([*chosen, *others, *([(key,)] if key is not None else [])]))


def called_names(label: str, values: Mapping[str, Sequence[str]]) -> list[tuple[str, ...]]:
    """Those properties that are called a name or a title, best first."""
    by_word = {"".join(words_of(name)): name for name in sorted(values, reverse=True)}
    own = "".join(words_of(label))
    words = [own + "name", own.removesuffix("s") + "name", *_NAMES, own + "title"]
    names = [by_word[word] for word in dict.fromkeys(words) if word in by_word]
    family = next((by_word[word] for word in _FAMILY_NAMES if word in by_word), None)
    given = next((by_word[word] for word in _GIVEN_NAMES if word in by_word), None)
    # `title` may be Dr or Sales Manager, and `label` a class.
    names.sort(key=lambda name: _share_distinct(values[name]) < _MIN_SHARE_DISTINCT_NAMES)
    singles: list[tuple[str, ...]] = [(name,) for name in names]
    if given is None or family is None or _share_with_space(values[given]) > 0.5:
        return singles + [(name,) for name in (family, given) if name is not None and name not in names]
    whole = [(name,) for name in names if name != given and words_of(name)[-1].endswith("name")]
    return list(dict.fromkeys([*whole, (given, family), (family,), (given,), *singles]))


def is_opaque(text: str) -> bool:
    """Such as a UUID or a hash."""
    return bool(_OPAQUE.fullmatch(text[:200]))


def _rank(name: str, texts: Sequence[str], is_key: bool) -> int | None:
    if 2 * sum(is_opaque(text) or bool(_DATE_OR_NUMBER.fullmatch(text)) for text in texts) > len(texts):
        return None
    words = words_of(name) or [name]
    length = median(map(len, texts))
    is_short = length <= _MAX_CAPTION_LENGTH
    is_distinct = _share_distinct(texts) >= _MIN_SHARE_DISTINCT
    if is_distinct and is_short and words[-1].endswith(("name", "title")):
        return 0 if "".join(words).startswith(_OWNERS) else 1
    has_digits = 2 * sum(any(map(str.isdigit, text)) for text in texts) > len(texts)
    if is_key and length > _MAX_CODE_LENGTH and not has_digits:
        return 2
    if is_distinct and is_short and words[-1] in _DESCRIPTIONS:
        return 3 + _DESCRIPTIONS.index(words[-1])
    if is_key:
        return 20
    if is_distinct and is_short:
        return 21
    if is_short and words[-1] in _SORTS:
        return 22
    return 23 if is_distinct and words[-1] in _DESCRIPTIONS else None


def _share_distinct(texts: Sequence[str]) -> float:
    return len(set(texts)) / len(texts)


def _share_with_space(texts: Sequence[str]) -> float:
    return sum(" " in text.strip() for text in texts) / len(texts)
