"""Shortens IRIs for display, and finds the full name that a short one stands for."""

import re
from collections.abc import Mapping
from urllib.parse import unquote

_LAST_SEGMENT = re.compile(r"(?:[A-Za-z][\w+.-]*://|urn:).*?([^/#]+)[/#]*", re.DOTALL)


def short_name(name: str) -> str:
    """An IRI's last segment; a plain name as it is."""
    match = _LAST_SEGMENT.fullmatch(name)
    return unquote(match[1]) if match else name


def matching_names(typed: str, labels: Mapping[str, str]) -> list[str]:
    """The name that was typed in full, or else all those with that last segment or label."""
    for exact in (typed, typed.removeprefix("<").removesuffix(">")):
        if exact in labels:
            return [exact]
    return [name for name, label in labels.items() if typed in (label, short_name(name))]
