"""Turns the mining options that a user gave into the `Settings` of one method."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

from kbgraph.errors import InputError
from kbgraph.mining.methods import CommonSettings
from kbgraph.options.option_table import options_of

S = TypeVar("S", bound=CommonSettings)


def settings_from(settings_type: type[S], method: str, options: Mapping[str, Any]) -> S:
    """Raises if the method has no use for an option, or a value is out of range."""
    accepted = {field.name for field in fields(settings_type)}
    table = options_of("mine")
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():
        option = table.get(name)
        if name not in accepted:
            flag = option.flag if option else "--" + name.replace("_", "-")
            raise InputError(f"The method {method} has no option {name} ({flag}).")
        if option:
            option.check_range(value)
            if option.type.many:
                given[name] = (value,) if isinstance(value, str) else tuple(value)
    return settings_type(**given)
