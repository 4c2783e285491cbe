"""Says why a document is not well-formed XML, where expat says only "invalid token"."""

import re
from xml.parsers import expat

from kbgraph.errors import InputError
from kbgraph.formats.input_file import InputFile

_CONTEXT_BYTES = 200


def xml_error(file: InputFile, error: expat.ExpatError, position: int) -> InputError:
    """`position` is the index of the byte at which expat stopped."""
    cause = expat.ErrorString(error.code) or ""
    before, after = _text_around(file, position)
    if cause == "no element found":
        cause = "the file ends too early"
    elif cause == "undefined entity" and (entity := _undefined_entity(after)):
        cause = f"the entity {entity} is not defined. Write the character itself, or &amp; for a plain &"
    elif "invalid token" in cause:
        cause = _invalid_token(before, after)
    return file.error(f"not well-formed XML: {cause}", error.lineno)


def _undefined_entity(text: bytes) -> str | None:
    found = re.search(rb"&(?!(?:amp|lt|gt|quot|apos);)[\w.-]+;", text)
    return found[0].decode() if found else None


def _invalid_token(before: bytes, after: bytes) -> str:
    try:
        after[:4].decode()
    except UnicodeDecodeError as error:
        if error.start == 0:
            return f"the byte 0x{after[0]:02X} is not UTF-8. Name the file's encoding with --encoding"
    if after[:1] < b" " and after[:1] not in b"\t\r\n":
        return f"XML does not allow the control character U+{after[0]:04X}. Remove it"
    excerpt = (before.split(b"\n")[-1][-25:] + after.split(b"\n")[0][:15]).decode(errors="ignore").strip()
    if re.search(rb"&[^\s<>;&\"']*\Z", before):
        return f"a bare & in '{excerpt}'. Write it as &amp;"
    if before.endswith(b"<") or (after.startswith(b"<") and re.search(rb"""=\s*["'][^"'<>]*\Z""", before)):
        return f"a bare < in '{excerpt}'. Write it as &lt;"
    return f"a stray character in '{excerpt}'"


def _text_around(file: InputFile, position: int) -> tuple[bytes, bytes]:
    start = max(position - _CONTEXT_BYTES, 0)
    text = b""
    offset = 0
    for chunk in file.chunks():
        text += chunk[max(start - offset, 0) : position + _CONTEXT_BYTES - offset]
        offset += len(chunk)
        if offset >= position + _CONTEXT_BYTES:
            break
    return text[: position - start], text[position - start :]
