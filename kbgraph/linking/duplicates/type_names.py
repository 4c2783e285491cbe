"""Reads the name of a relationship type or label as English, to find others that say the same.

`WAS_FOUNDED_BY` and `FOUNDS` have the same meaning, in opposite directions.
"""

import re
from typing import NamedTuple

from kbgraph.linking.duplicates.field_roles import key_words
from kbgraph.linking.duplicates.name_words import ARTICLES

_BE = frozenset(["is", "are", "was", "were", "be", "been", "being"])
_HAVE = frozenset(["has", "have", "had", "having"])
_IRREGULAR_VERBS = (
    "sell sold, buy bought, make made, build built, write wrote written, lead led, hold held, win won,"
    " take took taken, give gave given, run ran, pay paid, say said, know knew known, teach taught, meet met,"
    " begin began begun, become became, grow grew grown, sing sang sung, send sent, bring brought, keep kept,"
    " lose lost, show shown, speak spoke spoken, drive drove driven"
)
_IRREGULAR = {form: verb for verb, *forms in map(str.split, _IRREGULAR_VERBS.split(",")) for form in forms}
# Each entry has names that mean the same. After ^ comes one that means it in the other direction.
_SAME_RELATIONSHIPS = (
    "is, instance of",
    "acquires, buys, purchases",
    "located in, situated in, based in, has location in",
    "works for, works at, employee of, ^employs",
    "married to, spouse of, spouse, marries",
    "parent of, ^child of",
    "part of, component of",
    "writes, author of, authors",
    "founds, founder of, establishes",
    "owns, owner of",
    "uses, utilizes, utilises",
    "lives in, resides in, resident of",
    "produces, manufactures",
    "launches, releases",
    "succeeds, successor of, ^precedes, ^predecessor of",
    "competes with, competes against, competitor of",
    "related to, associated with",
)
_SAME_LABELS = (
    "person, people, human, individual",
    "organization, organisation, org",
    "company, corporation, firm",
    "location, place",
    "movie, film",
)


class Meaning(NamedTuple):
    """What a name says. Names with the same `core` are synonyms, or inverses if `is_reversed` differs."""

    core: tuple[str, ...]
    is_reversed: bool = False
    is_past: bool = False
    wording: tuple[str, ...] = ()  # the core before the thesaurus was asked


def relationship_meaning(name: str) -> Meaning:
    meaning = _grammar(name)
    listed = _RELATIONSHIP_THESAURUS.get(meaning.core, Meaning(meaning.core))
    return Meaning(listed.core, meaning.is_reversed != listed.is_reversed, meaning.is_past, meaning.core)


def label_meaning(name: str) -> Meaning:
    core = tuple(map(_singular, key_words(name)))
    return Meaning(_LABEL_THESAURUS.get(core, core), wording=core)


def _grammar(name: str) -> Meaning:
    words = [word for place, word in enumerate(key_words(name)) if not (place and word in ARTICLES)]
    if not words:
        return Meaning((name,))
    is_past = words[0] in ("was", "were", "had")
    if len(words) == 1 and words[0] in _BE | _HAVE:
        return Meaning(("be" if words[0] in _BE else "have",), is_past=is_past)
    is_passive = False
    while len(words) > 1 and (words[0] in _BE or (words[0] in _HAVE and words[1] in _BE)):
        is_passive = True
        words.pop(0)
    if len(words) > 1 and words[0] in _HAVE and _is_participle(words[1]):
        words.pop(0)
    if len(words) == 2 and words[0] in _HAVE:  # HAS_PART
        return Meaning((_stem(words[1]), "of"), True, is_past)
    is_participle = _is_participle(words[0])
    core = tuple(map(_stem, words))
    if is_participle and words[1:] == ["by"]:
        return Meaning(core[:1], True, not is_passive or is_past)
    if is_participle and is_passive and len(words) == 1:  # IS_USED is not USES
        return Meaning(("be", *core), is_past=is_past)
    return Meaning(core, is_past=is_past or (is_participle and not is_passive))


def _is_participle(word: str) -> bool:
    return word in _IRREGULAR or bool(re.fullmatch(r".+[^e]ed", word))


def _stem(word: str) -> str:
    """The same for USE, USES, USED and USING."""
    word = _IRREGULAR.get(word, word)
    if len(word) < 3 or word in ("has", "news", "sibling"):
        return word
    stem = re.sub(r"(?<=..)(?:ies|ied)$", "y", word)
    stem = re.sub(r"(?<=..)(?:ing|(?<!e)ed|es|(?<![su])s|e)$", "", stem)
    stem = re.sub(r"([bdglmnprt])\1$", r"\1", stem)
    return stem + "e" if stem in ("on", "at", "not", "for", "of", "in") and stem != word else stem


def _singular(word: str) -> str:
    return re.sub(r"(?<=..)(?:(?<=ss)es|(?<![su])s|e|es)$", "", re.sub(r"(?<=..)(?:ies|ie)$", "y", word))


def _relationship_thesaurus() -> dict[tuple[str, ...], Meaning]:
    found = {}
    for entry in _SAME_RELATIONSHIPS:
        names = entry.split(", ")
        first = _grammar(names[0])
        for name in names:
            meaning = _grammar(name)
            found[meaning.core] = Meaning(first.core, meaning.is_reversed != name.startswith("^"))
    return found


_RELATIONSHIP_THESAURUS = _relationship_thesaurus()
_LABEL_THESAURUS: dict[tuple[str, ...], tuple[str, ...]] = {
    (_singular(name),): (_singular(entry.partition(",")[0]),)
    for entry in _SAME_LABELS
    for name in entry.split(", ")
}
