"""Recognises the files of property graphs by their content."""

import re


def is_apoc_json(head: bytes) -> bool:
    has_records = re.search(rb'"type"\s*:\s*"(node|relationship)"', head)
    return bool(has_records and re.search(rb'"id"\s*:', head) and not re.search(rb'"@context"\s*:', head))
