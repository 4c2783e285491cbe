"""Reads a rule file, or one rule that a user typed. The format is detected from the content."""

import json
import os
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from kbgraph.errors import InputError
from kbgraph.formats.input_file import InputFile, input_file
from kbgraph.formats.rules import amie_rules, anyburl_rules, json_rules, syntax
from kbgraph.formats.rules.saved_tables import saved_delimiter, with_tabs
from kbgraph.formats.rules.text_rules import parse_text
from kbgraph.formats.tables.text_lines import text_lines
from kbgraph.rules.rule import Rule

_JSON_START = re.compile(r"\{|\[\s*(?:$|[{\]])")
_NEXT_VALUE = re.compile(r"[^\s,]")
_FORWARD_ARROW = re.compile(r"=>|⇒")
# A line that has lost its arrow is not one of AMIE's log lines.
_STARTS_WITH_ATOM = re.compile(r'"?\?\w+\s|\S+\s+\S+\s+\?\w+(?:\s|$)')
# AMIE logs these before its first rule. Only they tell its `-ofmt anyburl` from a file of AnyBURL's.
_AMIE_LOG = re.compile(r"Starting the mining phase|Using \w+ as pruning metric|MRT calls: ")
_EXAMPLES = "`?b spouse ?a => ?a spouse ?b` or `spouse(X,Y) <= spouse(Y,X)`"

Line = tuple[int, str]


def read_rule_file(path: str | os.PathLike[str]) -> list[Rule]:
    with input_file(path) as file:
        lines = _lines(file)
        first = next(lines, None)
        if first is None:
            return []
        read = _json_rules if _JSON_START.match(first[1].strip()) else _text_rules
        return list(read(file, chain([first], lines)))


def parse_rule(text: str) -> Rule:
    """One rule in any of the formats, with or without measures."""
    text = text.strip().encode(errors="replace").decode()
    if rule := _is_kbgraph_output(text):
        return rule
    text = syntax.normalised(text)
    try:
        if text.startswith("{"):
            return json_rules.parse_record(_json(text))
        if _is_anyburl(text):
            return anyburl_rules.parse_line(text)
        return amie_rules.parse_line(text)
    except InputError as error:
        cause = str(error).rstrip(".")
        raise InputError(
            f"Cannot read {syntax.excerpt(text)}: {cause}. Type a rule as {_EXAMPLES}."
        ) from None


def _is_kbgraph_output(text: str) -> Rule | None:
    """The canonical text is tried first: its names may hold what looks like another syntax."""
    try:
        clause = parse_text(text)
    except InputError:
        return None
    return syntax.rule_without_measures(clause) if clause.text == text else None


def _is_anyburl(line: str) -> bool:
    return anyburl_rules.ARROW.search(line) is not None and " => " not in line


def _lines(file: InputFile) -> Iterator[Line]:
    """Without blank lines and comments."""
    for number, line in text_lines(file):
        if "\0" in line:
            raise file.error("this is not UTF-8 text. Save the file as UTF-8", number)
        if line.strip() and not line.lstrip().startswith(("#", "// ")):
            yield number, line


def _text_rules(file: InputFile, lines: Iterator[Line]) -> Iterator[Rule]:
    """AMIE's rules stand among log lines. AnyBURL has none, so an odd line among its rules is an error."""
    header = None
    last = None
    stray = None
    by_amie = False
    delimiter = None
    for number, raw in lines:
        line = syntax.normalised(raw).strip()
        if not (delimiter or header or last):
            delimiter = saved_delimiter(line)
        if delimiter and "\t" not in line:
            line = with_tabs(line, delimiter)
        if not line or re.fullmatch("sep=.", line):
            continue
        try:
            if "\t" not in line and (rule := _is_kbgraph_output(line)):
                yield (last := rule)
            elif _is_anyburl(line):
                yield (last := anyburl_rules.parse_line(line, by_amie=by_amie))
            elif _FORWARD_ARROW.search(line) or _STARTS_WITH_ATOM.match(line):
                yield (last := amie_rules.parse_line(line, header or amie_rules.COLUMNS))
            elif columns := amie_rules.header_columns(line):
                header = columns
            elif _JSON_START.match(line) or ("\t" in line and (header or last)):
                raise InputError(f"{syntax.excerpt(line)} is not a rule like those before it")
            else:
                stray = stray or (number, line)
                by_amie = by_amie or (last is None and _AMIE_LOG.match(line) is not None)
        except InputError as error:
            raise file.error(str(error), number) from None
    if stray and not header and (last is None or last.method == "anyburl"):
        cause = f"{syntax.excerpt(stray[1])} is not a rule in AMIE's format, AnyBURL's or kbgraph's JSON"
        raise file.error(cause, stray[0])


def _json_rules(file: InputFile, lines: Iterator[Line]) -> Iterator[Rule]:
    """One record a line, or any other layout: indented records, or one array of them."""
    numbers, texts = zip(*lines, strict=True)
    text = "\n".join(texts)
    decoder = json.JSONDecoder()
    in_array = text.lstrip().startswith("[")
    position = text.index("[") + 1 if in_array else 0
    line = 0
    while gap := _NEXT_VALUE.search(text, position):
        line = line + text.count("\n", position, gap.start())
        position = gap.start()
        if in_array and text[position] == "]":
            in_array = False
            position = position + 1
            continue
        try:
            record, end = decoder.raw_decode(text, position)
        except json.JSONDecodeError as error:
            raise file.error(f"the JSON is broken ({error.msg})", numbers[error.lineno - 1]) from None
        except (RecursionError, ValueError):
            raise file.error(
                "the JSON is nested too deeply, or has too long a number", numbers[line]
            ) from None
        try:
            yield json_rules.parse_record(record)
        except InputError as error:
            raise file.error(str(error), numbers[line]) from None
        line = line + text.count("\n", position, end)
        position = end
    if in_array:
        raise file.error("the JSON array is never closed", numbers[-1])


def _json(text: str) -> Any:
    try:
        return json.loads(text)
    except (RecursionError, ValueError) as error:
        raise InputError(f"the JSON is broken ({error})") from None
