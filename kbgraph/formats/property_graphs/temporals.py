"""Reads dates, times and durations in Cypher's syntax, and spells each the one way that toString() does."""

import re
from datetime import date, datetime, timedelta, timezone
from fractions import Fraction
from zoneinfo import ZoneInfo

TEMPORAL_KINDS = ("date", "localtime", "time", "localdatetime", "datetime", "duration")

_YEAR = r"(\d{4}|[+-]\d{1,9}(?=-|$))"
_CALENDAR_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)?|" + _YEAR + r"(?:-(\d\d?)(?:-(\d\d?))?)?", re.ASCII)
_OTHER_DATE = re.compile(_YEAR + r"-?(?:W(\d\d)(?:-?(\d))?|Q(\d)(?:-?(\d\d))?|(\d{3}))", re.ASCII)
_CLOCK = re.compile(
    r"T?(\d\d?)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d{1,9}))?)?)?(Z|[+-][\d:]+)?(?:\[([\w/+-]+)\])?", re.ASCII
)
_OFFSET = re.compile(r"([+-])(\d\d)(?::?([0-5]\d)(?::?([0-5]\d))?)?", re.ASCII)
_AMOUNT = r"(?:([+-]?\d{1,19}(?:[.,]\d{1,9})?)%s)?"
_DURATION = re.compile(
    "([+-]?)P" + _AMOUNT * 4 % tuple("YMWD") + "(?:T" + _AMOUNT * 3 % tuple("HMS") + ")?", re.ASCII
)
_DURATION_AS_DATE = re.compile(r"()P(\d{4})-(\d\d)-()(\d\d)T(\d\d):(\d\d):(\d\d(?:\.\d{1,9})?)", re.ASCII)
_DAYS_A_MONTH = Fraction(146_097, 4800)
# The calendar repeats after this many years, which brings any year into Python's range.
_CYCLE = 400


def temporal_text(kind: str, text: str, default_zone: str = "Z") -> str:
    """Raises ValueError unless `text` is a value of that kind."""
    text = text.strip()
    try:
        if kind == "duration":
            return _duration(text.upper())
        if kind == "date":
            return _date_text(*_date(text))
        if kind in ("time", "localtime"):
            return _time(text, None, default_zone if kind == "time" else None)
        day, clock = (*re.split("[T ]", text, maxsplit=1), "00")[:2]
        year, like = _date(day)
        near = like.replace(year=year) if 1 < year < 9999 else like
        return f"{_date_text(year, like)}T{_time(clock, near, default_zone if kind == 'datetime' else None)}"
    except (ValueError, KeyError, OSError, OverflowError):
        raise ValueError(f"it is no {kind}") from None


def _date(text: str) -> tuple[int, date]:
    """The year, and the day in a year that has the same calendar."""
    if found := _CALENDAR_DATE.fullmatch(text):
        year, month, day = (
            int(part or 1) for part in (found.groups()[:3] if found[1] else found.groups()[3:])
        )
        return year, date(2000 + year % _CYCLE, month, day)
    if not (found := _OTHER_DATE.fullmatch(text)):
        raise ValueError
    year = int(found[1])
    like_year = 2000 + year % _CYCLE
    if found[2]:
        result = date.fromisocalendar(like_year, int(found[2]), int(found[3] or 1))
    else:
        result = date(like_year, 3 * int(found[4] or 1) - 2, 1) + timedelta(
            int(found[5] or found[6] or 1) - 1
        )
        if result.year != like_year:
            raise ValueError
    return year + result.year - like_year, result


def _date_text(year: int, like: date) -> str:
    sign = "-" if year < 0 else "+" * (year > 9999)
    return f"{sign}{abs(year):04}-{like.month:02}-{like.day:02}"


def _time(text: str, day: date | None, default_zone: str | None) -> str:
    """Without a `default_zone`, it is a local time."""
    found = _CLOCK.fullmatch(text)
    if not found or (default_zone is None and (found[5] or found[6])):
        raise ValueError
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    moment = datetime.combine(day or date.today(), datetime.min.time().replace(hour, minute, second))
    clock = f"{moment:%H:%M:%S}" + f".{found[4] or ''}".rstrip("0").rstrip(".")
    if default_zone is None:
        return clock
    offset, zone = found[5], found[6]
    if not offset and not zone:
        offset, zone = (default_zone, None) if re.match(r"Z$|[+-]", default_zone) else (None, default_zone)
    if not zone:
        return clock + _offset_text(_offset(offset or "Z"))
    if offset:
        zoned = moment.replace(tzinfo=timezone(_offset(offset))).astimezone(ZoneInfo(zone))
        if zoned.utcoffset() != _offset(offset):
            raise ValueError
    else:
        # By way of UTC, a time that the clocks skip moves on, as it does in Neo4j.
        zoned = (
            moment.replace(tzinfo=ZoneInfo(zone)).astimezone(timezone(timedelta())).astimezone(ZoneInfo(zone))
        )
        clock = f"{zoned:%H:%M}{clock[5:]}"
    return clock + _offset_text(zoned.utcoffset() or timedelta()) + f"[{zone}]" * bool(day)


def _offset(text: str) -> timedelta:
    if text == "Z":
        return timedelta()
    if not (found := _OFFSET.fullmatch(text)):
        raise ValueError
    size = timedelta(hours=int(found[2]), minutes=int(found[3] or 0), seconds=int(found[4] or 0))
    if size > timedelta(hours=18):
        raise ValueError
    return -size if found[1] == "-" else size


def _offset_text(offset: timedelta) -> str:
    minutes, second = divmod(abs(int(offset.total_seconds())), 60)
    sign = "-" if offset < timedelta() else "+"
    return f"{sign}{minutes // 60:02}:{minutes % 60:02}" + f":{second:02}" * bool(second) if offset else "Z"


def _duration(text: str) -> str:
    """Neo4j keeps months, days and seconds. The fraction of each passes on to the next."""
    found = _DURATION.fullmatch(text) or _DURATION_AS_DATE.fullmatch(text)
    if not found or not any(found.groups()[1:]):
        raise ValueError
    sign = -1 if found[1] == "-" else 1
    years, months, weeks, days, hours, minutes, seconds = (
        sign * Fraction(part.replace(",", ".") if part else 0) for part in found.groups()[1:]
    )
    months += 12 * years
    days += 7 * weeks + (months - int(months)) * _DAYS_A_MONTH
    seconds += 3600 * hours + 60 * minutes + (days - int(days)) * 86_400
    if abs(months * _DAYS_A_MONTH * 86_400 + days * 86_400 + seconds) >= 2**63:
        raise ValueError
    whole_years = int(months / 12)
    whole_hours = int(seconds / 3600)
    whole_minutes = int(seconds / 60) - 60 * whole_hours
    nanoseconds = int((seconds - 3600 * whole_hours - 60 * whole_minutes) * 10**9)
    rest = f"{'-' * (nanoseconds < 0)}{abs(nanoseconds) // 10**9}.{abs(nanoseconds) % 10**9:09}"
    period = _amounts((whole_years, "Y"), (int(months) - 12 * whole_years, "M"), (int(days), "D"))
    clock = _amounts((whole_hours, "H"), (whole_minutes, "M"))
    clock += rest.rstrip("0").rstrip(".") + "S" if nanoseconds else ""
    return f"P{period}{'T' * bool(clock)}{clock}" if period or clock else "PT0S"


def _amounts(*parts: tuple[int, str]) -> str:
    return "".join(f"{amount}{unit}" for amount, unit in parts if amount)
