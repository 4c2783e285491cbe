"""Shortens IRIs for display, and finds the full name that a short one stands for."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from urllib.parse import unquote

_LAST_SEGMENT = re.compile(r"(?:[A-Za-z][\w+.-]*://|urn:).*?([^/#]+)[/#]*", re.DOTALL)
_MAX_LISTED = 5


def short_name(name: str) -> str:
    """An IRI's last segment; a plain name as it is."""
    match = _LAST_SEGMENT.fullmatch(name)
    return unquote(match[1]) if match else name


def is_shown_as(typed: str, label: str) -> bool:
    """`Ada` and `Ada (Person)` both fit `Ada (Person, born 1815)`."""
    has_more_details = typed.endswith(")") and label.startswith(f"{typed[:-1]}, ")
    return typed == label or (label.endswith(")") and (has_more_details or label.startswith(f"{typed} (")))


def ambiguity(typed: str, matches: Sequence[str], labels: Mapping[str, str]) -> str:
    """Lists the choices, each as it can be typed."""
    uses = Counter(labels.get(name) for name in matches)
    is_told_apart = all(name in labels and uses[labels[name]] == 1 for name in matches)
    choices = [repr(labels[name]) if is_told_apart else name for name in matches[:_MAX_LISTED]]
    more = f" and {len(matches) - _MAX_LISTED:,} more" if len(matches) > _MAX_LISTED else ""
    return f"{typed!r} could be any of {', '.join(choices)}{more}"


def matching_entities(typed: str, labels: Mapping[str, str]) -> list[str]:
    """As `matching_names`, or else those whose display name that is the start of."""
    return sorted(
        matching_names(typed, labels) or (name for name in labels if is_shown_as(typed, labels[name]))
    )


def matching_names(typed: str, labels: Mapping[str, str]) -> list[str]:
    """The name that was typed in full, or else all those with that last segment or label."""
    for exact in (typed, typed.removeprefix("<").removesuffix(">")):
        if exact in labels:
            return [exact]
    return [name for name, label in labels.items() if typed in (label, short_name(name))]
