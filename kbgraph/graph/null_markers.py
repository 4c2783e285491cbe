"""The texts that programs write for a missing value, and that are never a real one."""

NULL_MARKERS = ("", "null", "(null)", "<null>", "n/a", "#n/a", "<na>", "\\n", "undefined", "[object object]")


def is_null_marker(value: object) -> bool:
    return isinstance(value, str) and value.strip().lower() in NULL_MARKERS
