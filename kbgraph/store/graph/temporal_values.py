"""Converts Cypher's dates, times and durations, given as ISO 8601 text, to XSD literals of any year."""

import re
from datetime import datetime, timedelta

from kbgraph.formats.terms import Literal
from kbgraph.graph.vocabulary import XSD

_MOMENT = re.compile(
    r"(?:\+?(?P<year>-?\d{4,})(?P<day>-\d\d-\d\d))?T?"
    r"(?:(?P<minute>\d\d:\d\d)(?P<second>:\d\d)?(?P<fraction>\.\d+)?(?P<offset>Z|[+-][\d:]+)?)?(?:\[.*\])?"
)
_XSD_OFFSET = re.compile(r"Z?|[+-](?:(?:0\d|1[0-3]):\d\d|14:00)")
# The calendar repeats after this many years.
_CYCLE = 400


def temporal_literal(text: str) -> Literal:
    """The name of a time zone is dropped, as XSD has only offsets."""
    if text.startswith("P"):
        return _duration(text)
    found = _MOMENT.fullmatch(text)
    if not found:
        raise ValueError(f"{text!r} is no date, time or duration")
    if not found["minute"]:
        return Literal(found["year"] + found["day"], XSD + "date")
    year = int(found["year"] or 0)
    clock = f"{found['day'] or '-01-01'}T{found['minute']}{found['second'] or ':00'}"
    offset = "Z" if found["offset"] == "+00:00" else found["offset"] or ""
    if not _XSD_OFFSET.fullmatch(offset):
        year, clock = _in_utc(year, clock, offset)
        offset = "Z"
    clock += (found["fraction"] or "").rstrip("0").rstrip(".") + offset
    if not found["year"]:
        return Literal(clock.partition("T")[2], XSD + "time")
    return Literal(f"{'-' * (year < 0)}{abs(year):04}{clock}", XSD + "dateTime")


def _in_utc(year: int, clock: str, offset: str) -> tuple[int, str]:
    """For an offset that XSD lacks: one beyond 14 hours, or with seconds, as zones had before about 1900."""
    like_year = 2000 + year % _CYCLE
    moment = datetime.fromisoformat(f"{like_year}{clock}{offset}")
    shifted = moment.replace(tzinfo=None) - (moment.utcoffset() or timedelta())
    return year + shifted.year - like_year, shifted.isoformat()[4:]


def _duration(text: str) -> Literal:
    """Cypher gives each part a sign, and XSD has one for all. With both signs, a duration stays text."""
    is_negative = {part.startswith("-") for part in re.findall(r"-?[\d.]+", text)}
    if len(is_negative) > 1:
        return Literal(text)
    return Literal("-" * (True in is_negative) + text.replace("-", ""), XSD + "duration")
