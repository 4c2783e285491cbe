"""Builds a page as a tree, in which a string is always text and never markup.

The tree is JsonML: `[tag, attributes, child, ...]`. A file gets it as HTML, and the review page as JSON.
"""

from html import escape
from typing import Any

Element = list[Any]


def element(selector: str, *children: Element | str | None, **attributes: str | float | None) -> Element:
    """`element("a.button", "Text", href=address)`. In an attribute's name, _ stands for -."""
    tag, *classes = selector.split(".")
    given = {name.replace("_", "-"): _text(value) for name, value in attributes.items() if value is not None}
    if classes:
        given["class"] = " ".join(classes)
    return [tag, given, *(child for child in children if child)]


def as_html(node: Element | str) -> str:
    if isinstance(node, str):
        return escape(node, quote=False)
    tag, attributes, *children = node
    opening = "".join(f' {name}="{escape(value)}"' for name, value in attributes.items())
    return f"<{tag}{opening}>{''.join(map(as_html, children))}</{tag}>"


def _text(value: str | float) -> str:
    return value if isinstance(value, str) else f"{round(value, 2):g}"
