"""Gives the lines of a file as text, to the readers that take one line at a time."""

from collections.abc import Iterator

from kbgraph.formats.input_file import InputFile


def text_lines(file: InputFile) -> Iterator[tuple[int, str]]:
    """Each line with its number, and without its end."""
    for number, raw in enumerate(file.lines(), 1):
        try:
            line = raw.decode()
        except UnicodeDecodeError:
            if not file.is_western:
                cause = "the text is not valid UTF-8. Name its encoding with --encoding"
                raise file.error(cause, number) from None
            line = raw.decode("cp1252")
        # Files that were joined with `cat` have a byte-order mark in the middle.
        yield number, line.rstrip("\r\n\x1a").lstrip("\ufeff")
