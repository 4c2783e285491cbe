"""Makes the click flags of a command from the table of options."""

import re
from collections.abc import Callable, Collection
from typing import Any, TypeVar

import click

from kbgraph.options.option import Option
from kbgraph.options.option_table import options_of
from kbgraph.options.value_types import BYTES, FLAG, NAMESPACES

F = TypeVar("F", bound=Callable[..., Any])

_UNITS = {"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40}
_METAVARS = {int: "N", float: "X"}


def combined(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def flags_of(command: str, *keywords: str, defaults: Collection[str] = ()) -> Callable[[F], F]:
    """The flags for all of a command's options, or only for `keywords`.

    A flag that is not given has no value, so the API's default applies, unless it is among `defaults`.
    """
    options = options_of(command)
    return combined(
        *(
            _flag(
                options[keyword],
                with_default=keyword in defaults,
                # A command without --method mines Horn rules, and refuses the options of other methods.
                hidden=options[keyword].method is not None and "method" not in options,
            )
            for keyword in keywords or options
        )
    )


def _flag(option: Option, *, with_default: bool, hidden: bool) -> Callable[[Any], Any]:
    def checked(context: click.Context, parameter: click.Parameter, value: Any) -> Any:
        option.check_range(value)
        return _namespaces(value) if option.type is NAMESPACES else value

    text = option.help
    if option.type.many:
        text += " Repeatable."
    if option.default is not None:
        text += f"  [default: {option.default}]"
    if option.type is FLAG:
        return click.option(option.flag, option.keyword, is_flag=True, help=text, hidden=hidden)
    settings: dict[str, Any] = {"default": option.default} if with_default else {}
    return click.option(
        option.flag,
        option.keyword,
        type=_click_type(option),
        multiple=option.type.many,
        metavar=option.metavar or _METAVARS.get(option.type.base),
        callback=checked,
        help=text,
        hidden=hidden,
        **settings,
    )


def _click_type(option: Option) -> Any:
    if option.type.choices:
        return click.Choice(option.type.choices)
    return _Size() if option.type is BYTES else option.type.base


class _Size(click.ParamType):  # type: ignore[type-arg]
    name = "size"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([kmgt])(?:i?b)?)?", str(value).strip().lower())
        if not match:
            self.fail(f"{value!r} is not a size such as 500M or 4G.", param, ctx)
        return int(float(match[1]) * _UNITS[match[2] or "m"])


def _namespaces(values: tuple[str, ...]) -> dict[str, str]:
    namespaces: dict[str, str] = {}
    for value in values:
        name, sign, start = value.partition("=")
        if not sign or "/" in name:  # a bare namespace, which may itself hold a "="
            name = start = value
        if not name or not start:
            raise click.BadParameter(f"{value!r} is not like shop=http://example.org/shop/.")
        if namespaces.setdefault(start, name) != name:
            raise click.BadParameter(f"{start!r} is given to two sources.")
    return namespaces
