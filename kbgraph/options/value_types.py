"""The types that the value of an option can have."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class ValueType:
    """Which values an option accepts."""

    name: str  # as Option.java in the plugin knows it
    base: type
    many: bool = False  # one value or a list of them; the flag can be repeated
    choices: tuple[str, ...] = ()
    in_range: Callable[[Any], bool] | None = None
    range_error: str = ""  # follows the flag in a message; {} stands for the value


TEXT = ValueType("text", str)
TEXTS = ValueType("texts", str, many=True)
NAMESPACES = ValueType("namespaces", str, many=True)  # each NAME=NAMESPACE; in Python, a mapping
FLAG = ValueType("flag", bool)
COUNT = ValueType("count", int, in_range=lambda value: value >= 0, range_error="cannot be negative.")
POSITIVE = ValueType("positive", int, in_range=lambda value: value > 0, range_error="must be above 0.")
BYTES = ValueType("bytes", int, in_range=lambda value: value > 0, range_error="must be above 0.")
SECONDS = ValueType("seconds", float, in_range=lambda value: value > 0, range_error="must be above 0.")
SHARE = ValueType(
    "share", float, in_range=lambda value: 0 <= value <= 1, range_error="must be from 0 to 1, not {}."
)


def one_of(choices: Iterable[str], *, many: bool = False) -> ValueType:
    return ValueType("choice", str, many=many, choices=tuple(choices))
