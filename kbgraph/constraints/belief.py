"""Decides from its counts whether a constraint is believed."""

import math

# A label or predicate with fewer cases cannot reach MIN_BELIEF, even without an exception.
MIN_CASES = 11
MIN_BELIEF = 0.8
MIN_SCORE = 0.5  # of a finding that is reported

_Z = 1.645  # a one-sided 95% interval


def belief(cases: int, exceptions: int) -> float:
    """The lower end of Wilson's interval for the share of cases that hold: 0.93 for 128 of 133."""
    if cases <= 0:
        return 0.0
    share = 1 - exceptions / cases
    margin = _Z * math.sqrt(share * (1 - share) / cases + _Z**2 / (4 * cases**2))
    return (share + _Z**2 / (2 * cases) - margin) / (1 + _Z**2 / cases)


def is_believed(cases: int, exceptions: int, *, max_share: float) -> bool:
    """Whether the exceptions are few enough to be errors.

    With many cases they must stay within `max_share`. With few, a handful of errors is already a larger
    share, so the square root of the cases is allowed if the interval agrees.
    """
    allowed = max(max_share * cases, math.sqrt(cases))
    return exceptions <= allowed and belief(cases, exceptions) >= MIN_BELIEF
