"""Tells the user why no rule passed: which threshold removed the last candidates, and what to try."""

from collections import Counter
from collections.abc import Mapping


def advice_among(changes: Mapping[str, bool]) -> str:
    """Each change comes with whether it can still be made, so that none names a setting that is in force."""
    possible = [change for change, is_possible in changes.items() if is_possible]
    return f"Try {' or '.join(possible)}." if possible else "The graph has none at all."


class FilterCounts:
    """Counts what is left after each filter, in the order in which the filters are first recorded."""

    def __init__(self) -> None:
        self._left: Counter[str] = Counter()
        self._advice: dict[str, str] = {}

    def record(self, what: str, left: int, advice: str) -> None:
        """`what` names the survivors in the plural. `advice` is given if this threshold leaves none."""
        self._left[what] += left
        self._advice[what] = advice

    def explanation(self) -> str:
        passed = ""
        for what, left in self._left.items():
            if not left:
                return f"No rule passed. {passed}There are no {what}. {self._advice[what]}"
            passed = f"Found {left:,} {what}. "
        return "No rule passed."
