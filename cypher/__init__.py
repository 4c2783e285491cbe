"""Every Cypher statement, one commented file each."""

import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

_SLOT = re.compile(r"<<(\w+)>>")
_ANY_LABEL = "%|!%"


def statement(name: str, /, **identifiers: str | Sequence[str]) -> str:
    """The text of `<name>.cypher`, with each `<<slot>>` replaced by quoted identifiers.

    Values always travel as parameters. Slots are for what Cypher cannot take as one: labels and
    relationship types. A sequence becomes alternatives, as in [:`a`|`b`]. The empty label is that of
    a node that has none, and matches every node.
    """

    def fill(slot: re.Match[str]) -> str:
        value = identifiers[slot[1]]
        if value == "":
            return _ANY_LABEL
        return quote(value) if isinstance(value, str) else "|".join(map(quote, value))

    return _SLOT.sub(fill, _read(name))


def quote(identifier: str) -> str:
    # Cypher expands \uXXXX before it looks for the closing backtick, so backslashes are escaped too.
    return "`" + identifier.replace("\\", "\\u005C").replace("`", "``") + "`"


@cache
def _read(name: str) -> str:
    text = files(__name__).joinpath(f"{name}.cypher").read_text(encoding="utf-8")
    # Comments may mention slots, and nothing of the user's may ever land in one.
    return "\n".join(line for line in text.splitlines() if not line.lstrip().startswith("//"))
