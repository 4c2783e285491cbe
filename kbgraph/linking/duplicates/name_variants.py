"""Finds names that may be shorter or other ways to write another: initials, acronyms, a surname alone."""

import re
from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from rapidfuzz.distance import OSA

from kbgraph.graph.arrays import Flags, Floats, Ids, offsets_of
from kbgraph.linking.duplicates.name_forms import NameForms
from kbgraph.linking.duplicates.name_words import (
    CONNECTIVES,
    FULL_GIVEN_NAMES,
    HONORIFICS,
    NUMERALS,
    markers,
)

_MAX_WORDS = 8
_MAX_NAMES_WITH_A_WORD = 100  # a name whose rarest word is in more is too vague to stand for another
_MIN_LETTERS_FOR_A_TYPO = 7
_PHRASE_WORDS = CONNECTIVES - {"de", "van", "von"} | {"with", "from", "by", "or", "about", "v", "vs", "as"}
_IN_BRACKETS = re.compile(r"(.+?)\s*\((.+)\)\s*$")


class Variation(IntEnum):
    """How two names differ."""

    UNLIKE = 0
    IDENTICAL = 1
    SPELLING = 2
    ARTICLE = 3
    PLURAL = 4
    WORD_ORDER = 5
    TITLE = 6
    INITIALS = 7
    BRACKETS = 8
    ACRONYM = 9
    TYPO = 10
    LAST_WORDS = 11
    FIRST_WORDS = 12


class Variant(NamedTuple):
    """How one name may stand for another."""

    variation: Variation
    dominance: float  # the longer name's share of the mentions of all that the shorter may stand for


class _Name(NamedTuple):
    words: tuple[str, ...]
    written: str
    mentions: float
    is_described: bool


def name_variants(
    forms: NameForms, family: Ids, mentions: Floats, is_described: Flags
) -> dict[tuple[int, int], Variant]:
    """By the two families, the shorter name's first. A family is the first of the names with one form.

    `mentions` and `is_described` are given for each family. A name that is only pointed at is often a
    phrase, such as "Greeley County" beside "Greeley": it competes a little, but is never matched as longer.
    """
    bounds = offsets_of(forms.owner, len(family)).tolist()
    words = forms.words.to_pylist()
    names = {
        at: _Name(
            tuple(words[start:end]),
            written,
            float(mentions[at] * (1 if is_described[at] else 0.3)),
            bool(is_described[at]),
        )
        for at, (written, (start, end)) in enumerate(
            zip(forms.names.to_pylist(), pairwise(bounds), strict=True)
        )
        if family[at] == at and forms.written[at] >= 0 and end - start <= _MAX_WORDS
    }
    with_word: dict[str, list[int]] = defaultdict(list)
    for at, name in names.items():
        for word in dict.fromkeys(name.words):
            with_word[word].append(at)
    found = dict(_typos(names, with_word))
    for at, name in names.items():
        found.update(_longer_names(at, name, names, with_word))
    found.update(_acronyms(names))
    return found


def _longer_names(
    at: int, name: _Name, names: dict[int, _Name], with_word: dict[str, list[int]]
) -> Iterator[tuple[tuple[int, int], Variant]]:
    whole = [word for word in name.words if len(word) > 1 and word not in HONORIFICS]
    whole = [word for word in whole if word not in FULL_GIVEN_NAMES] or whole
    others = min((with_word[word] for word in whole), key=len, default=[])
    if len(others) > _MAX_NAMES_WITH_A_WORD or not any(word.isalpha() for word in whole):
        return
    longer = {
        other: variation
        for other in others
        if other != at and (variation := _variation(name, names[other])) is not None
    }
    total = sum(names[other].mentions for other in longer)
    # Beside "Mr. Fezziwig" and "Mrs. Fezziwig", "Fezziwig" may be either, however often each is mentioned.
    if len({markers(" ".join(names[other].words)).sex for other in longer} - {""}) > 1:
        total *= 3
    elif name.written.islower():  # a common noun
        total *= 1.15
    for other, variation in longer.items():
        is_loose = variation >= Variation.LAST_WORDS
        if variation and (not is_loose or (name.is_described and names[other].is_described)):
            agreeing = sum(
                names[each].mentions for each in longer if _are_compatible(names[other], names[each])
            )
            yield (at, other), Variant(variation, agreeing / total)


def _variation(short: _Name, long: _Name) -> Variation | None:
    """UNLIKE if the shorter may mean the longer but is no name for it, as "iPhone" and "iPhone 7"."""
    mine = _without_titles(short.words)
    theirs = _without_titles(long.words)
    if mine == theirs:
        return Variation.TITLE if len(short.words) < len(long.words) else None
    places = _places(mine, theirs)
    if places is None or (len(mine) == len(theirs) and sum(map(len, mine)) > sum(map(len, theirs))):
        return None
    extra = [word for place, word in enumerate(theirs) if place not in places]
    if any(word[0].isdigit() or word in NUMERALS or word in ("plus", "sharp", "jr") for word in extra):
        return Variation.UNLIKE
    if len(mine) > 1 and places[0] == 0 and places[-1] == len(theirs) - 1:
        is_a_name = len(extra) <= 2 and not _PHRASE_WORDS.intersection(extra) and not long.written.islower()
        is_abbreviated = all(len(word) == 1 for word in extra)
        return (
            Variation.INITIALS
            if is_a_name and is_abbreviated
            else Variation.LAST_WORDS
            if is_a_name
            else None
        )
    if not set(mine) <= set(theirs) or re.search(r"['’]s?\s", long.written.lower()):
        return None
    if _PHRASE_WORDS.intersection(extra):
        return None
    if len(extra) > 2:
        return Variation.UNLIKE
    return Variation.LAST_WORDS if places[-1] == len(theirs) - 1 else Variation.FIRST_WORDS


def _without_titles(words: tuple[str, ...]) -> tuple[str, ...]:
    return words[1:] if len(words) > 1 and words[0] in HONORIFICS else words


def _places(short: tuple[str, ...], long: tuple[str, ...]) -> list[int] | None:
    """Where the longer name has each word of the shorter, in order. Given names may be shortened."""
    places: list[int] = []
    for number, word in enumerate(short):
        is_given = number < len(short) - 1
        for place in range(places[-1] + 1 if places else 0, len(long)):
            full = long[place]
            if word == full or (
                is_given and (word == full[0] or FULL_GIVEN_NAMES.get(word) in (full, full + "s"))
            ):
                places.append(place)
                break
        else:
            return None
    return places


def _are_compatible(one: _Name, other: _Name) -> bool:
    """Whether both can be names of one thing, as "Bill Gates" and "Mr. Gates" can."""
    if one is other:
        return True
    mine, theirs = sorted(
        (_without_titles(each.words) for each in (one, other)), key=lambda x: len("".join(x))
    )
    return _places(mine, theirs) is not None and not have_other_markers(
        " ".join(one.words), " ".join(other.words)
    )


def have_other_markers(one: str, other: str) -> bool:
    """Whether two lower-case names state different numbers, sexes or generations."""
    mine, theirs = (markers(each)._replace(places="") for each in (one, other))
    return any(a and b and a != b for a, b in zip(mine, theirs, strict=True))


def _acronyms(names: dict[int, _Name]) -> Iterator[tuple[tuple[int, int], Variant]]:
    """Also "World Wide Fund (WWF)", which is a name for both of its parts."""
    by_letters = {_letters(name.written): at for at, name in names.items()}
    spelled_out: dict[int, list[int]] = defaultdict(list)
    for at, name in names.items():
        if parts := _IN_BRACKETS.match(name.written):
            if _is_acronym(parts[2]):
                for part in parts.groups():
                    if (other := by_letters.get(_letters(part), at)) != at:
                        yield (other, at), Variant(Variation.BRACKETS, 1)
            continue
        initials = {
            "".join(word[0] for word in name.words if word not in left) for left in (CONNECTIVES, {"the"})
        }
        for letters in sorted(initials):
            short = by_letters.get(letters, at)
            is_proper = _is_capitalised(name.written)
            if len(letters) > 2 - is_proper and short != at and _is_acronym(names[short].written):
                spelled_out[short].append(at)
    for short, longer in spelled_out.items():
        total = sum(names[at].mentions for at in longer)
        for at in longer:
            # Many names have the same two first letters, and many phrases the same three.
            is_doubtful = len(_letters(names[short].written)) < 3 or not _is_capitalised(names[at].written)
            yield (
                (short, at),
                Variant(Variation.ACRONYM, names[at].mentions / total * (0.7 if is_doubtful else 1)),
            )


def _is_capitalised(written: str) -> bool:
    return all(word[0].isupper() or word in CONNECTIVES for word in written.split())


def _is_acronym(written: str) -> bool:
    return bool(re.fullmatch(r"(?:[Tt]he |THE )?(?:[A-Z]\.?){2,7}s?", written))


def _letters(written: str) -> str:
    return re.sub(r"^the\s|[\W_]", "", written.lower())


def _typos(
    names: dict[int, _Name], with_word: dict[str, list[int]]
) -> Iterator[tuple[tuple[int, int], Variant]]:
    """Names that differ by one slip in one long word, of which one spelling occurs in no other name."""
    by_words = {name.words: at for at, name in names.items()}
    by_half: dict[str, list[str]] = defaultdict(list)
    long_words = [word for word in with_word if len(word) >= _MIN_LETTERS_FOR_A_TYPO - 2 and word.isalpha()]
    for word in long_words:
        by_half[word[:4]].append(word)
        by_half[word[0] + "-" + word[-3:]].append(word)
    for word in long_words:
        if len(with_word[word]) > 1:
            continue
        at = with_word[word][0]
        mine = names[at].words
        if len(mine) == 1 and (len(word) < _MIN_LETTERS_FOR_A_TYPO or names[at].written.islower()):
            continue
        for key in (word[:4], word[0] + "-" + word[-3:]):
            for right in by_half[key][:_MAX_NAMES_WITH_A_WORD]:
                # Another ending makes another word: Austria and Austrian, Daniel and Daniela.
                if (
                    right[-1] == word[-1]
                    and right[:2] == word[:2]
                    and OSA.distance(word, right, score_cutoff=1) == 1
                ):
                    other = by_words.get(tuple(right if each == word else each for each in mine))
                    if other is not None:
                        yield (min(at, other), max(at, other)), Variant(Variation.TYPO, 1)
