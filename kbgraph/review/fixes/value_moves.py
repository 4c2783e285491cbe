"""Works out where the misplaced values of one node go. None is lost, nor is one that it displaces."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from kbgraph.graph.null_markers import is_null_marker
from kbgraph.proposals.proposal import SET_ASIDE_SUFFIX
from kbgraph.review.fixes.changed_values import UnfitSuggestionError
from kbgraph.store.graph.property_values import EXACT_PREFIX


def moved(properties: Mapping[str, Any], destinations: Mapping[str, str | None]) -> dict[str, Any]:
    """The properties that change, with None for one that goes. All values move at once.

    `destinations` has the key that each misplaced value belongs to, or None if that is not known.
    """
    places: dict[str, str | None] = {}
    for key, destination in sorted(destinations.items()):
        places[key] = None if destination in places.values() else destination
    for key, destination in list(places.items()):
        if destination is None or destination in places:
            continue
        there = properties.get(destination)
        if not (there is None or there == properties[key] or is_null_marker(there)):
            places[destination] = None
    if any(isinstance(properties[key], list) and len(properties[key]) > 1 for key in places):
        raise UnfitSuggestionError("it would move one of several values, or take their place")
    new: dict[str, Any] = dict.fromkeys(prefix + key for key in places for prefix in ("", EXACT_PREFIX))
    for key, destination in places.items():
        place = destination or _free_key(key, {**properties, **new})
        new[place] = properties[key]
        new[EXACT_PREFIX + place] = properties.get(EXACT_PREFIX + key)
    return {key: value for key, value in new.items() if value is not None or properties.get(key) is not None}


def _free_key(key: str, properties: Mapping[str, Any]) -> str:
    names = (key + SET_ASIDE_SUFFIX + (f"_{number}" if number > 1 else "") for number in count(1))
    return next(name for name in names if properties.get(name) is None)
