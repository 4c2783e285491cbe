"""Writes an evaluation as one self-contained HTML page, for `evaluate --report`."""

import math
from collections.abc import Callable, Iterable, Sequence
from html import escape

from kbgraph.proposals.proposal import percent, score_text
from kbgraph.ranking.quality_metrics import Evaluation

_WIDTH = 440
_HEIGHT = 320
_MARGIN = 46
_QUARTERS = (0, 0.25, 0.5, 0.75, 1)
_STYLE = """
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
main { display: flex; flex-wrap: wrap; gap: 1rem }
figure { margin: 0; flex: 1 1 22rem } figcaption { font-weight: 600 }
svg { width: 100%; font-size: 11px } text { fill: currentColor }
.grid { stroke: #8884 } .ideal { stroke: #888; stroke-dasharray: 4 }
polyline { fill: none; stroke: #2f7fd1; stroke-width: 2 } circle { fill: #2f7fd1; fill-opacity: .75 }
table { border-collapse: collapse; margin: 1rem 0 }
th, td { padding: .2rem .8rem; border-bottom: 1px solid #8884 }
th, td { text-align: right; overflow-wrap: anywhere } :is(th, td):first-child { text-align: left }
"""


def measure_name(key: str) -> str:
    return key.replace("_", " ").replace("mrr", "MRR")


def html_report(evaluation: Evaluation) -> str:
    ranked = "mrr" in evaluation.measures
    measures = [(measure_name(key), value) for key, value in evaluation.measures.items()]
    relations = [(each.relation, each.count, each.value) for each in evaluation.relations]
    curve = _curve(evaluation, *(("answers read", "found") if ranked else ("proposals read", "right")))
    caption = "Test facts found among the best answers" if ranked else "Precision of the best proposals"
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>kbgraph evaluation</title><style>{_STYLE}</style>
<h1>{escape(evaluation.title)}</h1>
{_table(("measure", "value"), measures)}
<main>
<figure><figcaption>{caption}</figcaption>{curve}</figure>
<figure><figcaption>Calibration: on the dashed line, a score is a true probability</figcaption>
{_calibration(evaluation)}</figure>
</main>
<h2>By relation</h2>
{_table(("relation", "queries", "MRR") if ranked else ("relation", "proposals", "precision"), relations)}
</html>
"""


def _curve(evaluation: Evaluation, across: str, up: str) -> str:
    last = max([10, *(top for top, _ in evaluation.precision_curve)])

    def share(top: float) -> float:
        return math.log(top) / math.log(last)

    points = " ".join(f"{_x(share(top)):.1f},{_y(value):.1f}" for top, value in evaluation.precision_curve)
    ticks = [10**power for power in range(int(math.log10(last)) + 1)]
    return _plot(f'<polyline points="{points}"/>', ticks, share, across, f"share {up}")


def _calibration(evaluation: Evaluation) -> str:
    max_count = max((each.count for each in evaluation.calibration), default=1)
    marks = [f'<line class="ideal" x1="{_x(0)}" y1="{_y(0)}" x2="{_x(1)}" y2="{_y(1)}"/>']
    for each in evaluation.calibration:
        centre = f'cx="{_x(each.mean_score):.1f}" cy="{_y(each.share_right):.1f}"'
        mean = score_text(each.mean_score, 2)
        title = f"{each.count:,} with a mean score of {mean}: {percent(each.share_right)} right"
        radius = 3 + 7 * math.sqrt(each.count / max_count)
        marks.append(f'<circle {centre} r="{radius:.1f}"><title>{title}</title></circle>')
    return _plot("".join(marks), _QUARTERS, float, "score", "share right")


def _plot(marks: str, ticks: Sequence[float], share: Callable[[float], float], across: str, up: str) -> str:
    parts = [f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{up} by {across}">']
    for level in _QUARTERS:
        parts.append(f'<line class="grid" x1="{_x(0)}" x2="{_x(1)}" y1="{_y(level)}" y2="{_y(level)}"/>')
        parts.append(f'<text x="{_x(0) - 6}" y="{_y(level) + 4}" text-anchor="end">{level:.0%}</text>')
    parts += [
        f'<text x="{_x(share(tick)):.1f}" y="{_y(0) + 16}" text-anchor="middle">{tick:,}</text>'
        for tick in ticks
    ]
    parts.append(f'<text x="{_x(0.5)}" y="{_HEIGHT - 8}" text-anchor="middle">{across}</text>')
    parts.append(f'<text x="{_x(0)}" y="{_y(1) - 10}">{up}</text>')
    return "".join([*parts, marks, "</svg>"])


def _x(share: float) -> float:
    return _MARGIN + share * (_WIDTH - 1.5 * _MARGIN)


def _y(share: float) -> float:
    return _HEIGHT - _MARGIN - share * (_HEIGHT - 1.6 * _MARGIN)


def _table(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> str:
    def cell(value: str | float) -> str:
        return (
            escape(value)
            if isinstance(value, str)
            else f"{value:,}"
            if isinstance(value, int)
            else f"{value:.3f}"
        )

    body = "".join("<tr>" + "".join(f"<td>{cell(value)}</td>" for value in row) + "</tr>\n" for row in rows)
    return "<table><tr>" + "".join(f"<th>{name}</th>" for name in header) + f"</tr>\n{body}</table>"
