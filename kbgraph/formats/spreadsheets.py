"""Recognises cells that a spreadsheet would run as a formula, so that writers can escape them."""

import re

_NUMBER = r"(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# A spreadsheet may take off spaces and quotes first. A signed number is only a number.
_FORMULA = re.compile(rf'[\s"]*+(?:[=＝]|(?![-+]{_NUMBER}\Z)[-+@＋－＠].)', re.DOTALL)


def is_formula(cell: str) -> bool:
    return _FORMULA.match(cell) is not None
