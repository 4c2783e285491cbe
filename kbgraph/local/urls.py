"""Removes passwords from URLs, so that they can be printed."""

import re

_USER_INFO = re.compile(r"(://[^:/@\s]*:)\S*@")
_PARAMETER = re.compile(r"([?&]\w*password=)[^&\s]*")


def without_password(text: str) -> str:
    return _PARAMETER.sub(r"\1***", _USER_INFO.sub(r"\1***@", text))
