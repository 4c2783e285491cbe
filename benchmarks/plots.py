"""Bar charts of the suites' tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

_COLOURS = ("#4f46e5", "#d97706", "#94a3b8")


@dataclass(frozen=True, kw_only=True)
class Bars:
    """A group of bars for each row of a table. `labels` and `values` are titles of its columns."""

    labels: Sequence[str]
    values: Sequence[str]
    unit: str
    log: bool = False

    def draw(self, markdown: str, file: Path) -> None:
        from matplotlib import rc_context
        from matplotlib.figure import Figure

        rows = _first_table(markdown)
        height = 0.8 / len(self.values)
        figure = Figure(figsize=(8, 1 + 0.22 * len(rows) * (len(self.values) + 0.5)), layout="constrained")
        axes = figure.subplots()
        for place, (title, colour) in enumerate(zip(self.values, _COLOURS, strict=False)):
            texts = [row[title] for row in rows]
            positions = [at - 0.4 + (place + 0.5) * height for at in range(len(rows))]
            numbers = [float(re.sub(r"[^\d.]", "", text)) for text in texts]
            bars = axes.barh(positions, numbers, height, label=title, color=colour, log=self.log)
            axes.bar_label(bars, texts, padding=3, fontsize=8)
        axes.set_yticks(range(len(rows)), [", ".join(row[title] for title in self.labels) for row in rows])
        axes.invert_yaxis()
        axes.margins(x=0.1)
        axes.set_xlabel(self.unit)
        axes.spines[["top", "right"]].set_visible(False)
        figure.legend(loc="outside upper center", ncols=len(self.values), frameon=False)
        # The same figures give the same file.
        with rc_context({"svg.fonttype": "none", "svg.hashsalt": "kbgraph"}):
            figure.savefig(file, metadata={"Date": None, "Creator": None})


def _first_table(markdown: str) -> list[dict[str, str]]:
    lines = markdown.strip().partition("\n\n")[0].splitlines()
    header, _, *rows = ([cell.strip(" *`") for cell in line[1:-1].split("|")] for line in lines)
    return [dict(zip(header, row, strict=True)) for row in rows]
