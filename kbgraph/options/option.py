"""What one row of the table of options holds."""

from dataclasses import dataclass
from typing import Any, Literal

from kbgraph.errors import InputError
from kbgraph.options.value_types import ValueType


@dataclass(frozen=True)
class Option:
    """One option, as every interface offers it. A keyword whose meaning differs by command has a row each."""

    keyword: str  # in Python, procedure configs, JSON and stored runs
    type: ValueType
    commands: tuple[str, ...]
    help: str
    default: Any = None
    metavar: str | None = None
    spelling: str | None = None  # of the flag, where it is not the keyword with dashes
    # Who gets the value: the command itself, the mining method, or the reader of the graph.
    group: Literal["command", "mining", "reading"] = "command"
    method: str | None = None  # set if only this mining method has a use for it
    needs_database: bool = False  # the functions on files do not take it

    @property
    def flag(self) -> str:
        return self.spelling or "--" + self.keyword.replace("_", "-")

    def check_range(self, value: Any) -> None:
        if value is not None and self.type.in_range and not self.type.in_range(value):
            raise InputError(f"{self.flag} {self.type.range_error.format(value)}")
