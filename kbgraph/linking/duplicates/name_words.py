"""What some words in a name mean: articles, titles, numerals, legal forms, abbreviations and nicknames."""

import re
from typing import NamedTuple

ARTICLES = frozenset(["the", "a", "an"])
CONNECTIVES = frozenset(["of", "and", "for", "in", "on", "at", "to", "the", "de", "van", "von"])
LEGAL_FORMS = frozenset(
    [
        "inc",
        "incorporated",
        "corp",
        "corporation",
        "co",
        "company",
        "ltd",
        "limited",
        "llc",
        "llp",
        "plc",
        "gmbh",
        "ag",
        "sa",
        "nv",
        "bv",
    ]
)

# Two names that have different markers of one kind are two things, however alike the rest is.
_SEX = dict.fromkeys(["mr", "mister", "sir", "lord", "master", "king", "prince", "herr", "monsieur"], "male")
_SEX |= dict.fromkeys(
    ["mrs", "ms", "miss", "madam", "dame", "lady", "queen", "princess", "frau", "madame"], "female"
)
_GENERATION = {"jr": "junior", "junior": "junior", "sr": "senior", "senior": "senior"}
HONORIFICS = frozenset(
    [
        "mr",
        "mister",
        "mrs",
        "ms",
        "miss",
        "master",
        "madam",
        "sir",
        "dame",
        "dr",
        "doctor",
        "prof",
        "professor",
        "rev",
        "reverend",
        "herr",
        "frau",
    ]
)

_ROMAN = [
    "i",
    "ii",
    "iii",
    "iv",
    "v",
    "vi",
    "vii",
    "viii",
    "ix",
    "x",
    "xi",
    "xii",
    "xiii",
    "xiv",
    "xv",
    "xvi",
    "xvii",
    "xviii",
    "xix",
    "xx",
]
_CARDINALS = [
    "one",
    "two",
    "three",
    "four",
    "five",
    "six",
    "seven",
    "eight",
    "nine",
    "ten",
    "eleven",
    "twelve",
]
_ORDINALS = [
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
    "eleventh",
    "twelfth",
]
NUMERALS = {
    word: str(number) for words in (_ROMAN, _CARDINALS, _ORDINALS) for number, word in enumerate(words, 1)
}
# Matches every text that may have a marker, so that the rest need not be split into words.
MAY_HAVE_MARKER = rf"\d|\b(?:{'|'.join([*_SEX, *_GENERATION, *NUMERALS])})\b|\s[a-z]$"
_WORD = re.compile(r"[a-z]+|\d+")

_NICKNAMES = (
    "robert bob bobby rob, william bill billy, richard dick rick, james jim jimmy, john jack johnny,"
    " margaret peggy maggie meg, elizabeth liz lizzie beth betty, edward ted ned eddie, charles charlie"
    " chuck, michael mike mick, thomas tom tommy, anthony tony, joseph joe, david dave, andrew andy,"
    " henry harry hank, katherine kate katie kathy, catherine cathy, susan sue, stephen steve, nicholas"
    " nick, jennifer jenny, rebecca becky, deborah debbie, lawrence larry, francis frank, jacob jake"
)
FULL_GIVEN_NAMES = {
    nickname: names[0] for names in map(str.split, _NICKNAMES.split(",")) for nickname in names[1:]
}


class Markers(NamedTuple):
    """What a name states that sets it apart from names much like it. Each may be empty."""

    numbers: str  # "Part II" and "part 2" have the same; a last single letter counts, as in "Block A"
    places: str  # the first letter of the word before each number
    sex: str
    generation: str


def markers(plain: str) -> Markers:
    """`plain` is a name in lower case."""
    words = _WORD.findall(plain)
    numbers = []
    places = ""
    for place, word in enumerate(words):
        is_last = 0 < place == len(words) - 1
        if word.isdigit():
            numbers.append(word.lstrip("0") or "0")
        elif word in NUMERALS and (len(word) > 1 or is_last):
            numbers.append(NUMERALS[word])
        elif is_last and plain[-2:] == f" {word}" and plain[-3:-2] != ",":
            numbers.append(word)
        else:
            continue
        places += "#" if not place or words[place - 1].isdigit() else words[place - 1][0]
    sex = _SEX.get(words[0], "") if len(words) > 1 else ""
    generation = next((_GENERATION[word] for word in words[1:] if word in _GENERATION), "")
    return Markers(" ".join(numbers), places, sex, generation)
