"""A chart's lines, bands, bars and points, and its legend."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from apps.presentation.pdf.fonts import Style, shorten
from apps.presentation.pdf.pen import SOFT, WHITE, Pen, Point
from apps.presentation.pdf.strips import Strip

MARK_INK = "#33404e"
LETTERING = Style(7.5, colour=SOFT)
_DASHES = {"dashed": (4.5, 2.5), "dotted": (1.2, 2.4)}
_EVENT_SIGNS = "▲■◆▼"
_KEY_WIDTH = 16

Place = Callable[[float], float]


@dataclass(frozen=True)
class Trace:
    """A series as `Chart.data` gives it: every value is finite or `None`."""

    name: str
    style: str
    colour: str
    x: Sequence[Any]
    y: Sequence[Any]
    low: Sequence[Any] = ()
    high: Sequence[Any] = ()
    labels: Sequence[str] = ()
    place: int = 0  # among the series of bars that stand abreast
    abreast: int = 1

    @property
    def known(self) -> list[int]:
        return [index for index, pair in enumerate(zip(self.x, self.y, strict=False)) if None not in pair]


def draw_event(pen: Pen, kind: int, x: float, y: float) -> None:
    pen.text(x, y + 2.5, _EVENT_SIGNS[kind % len(_EVENT_SIGNS)], Style(7, colour=MARK_INK), "middle")


def draw_trace(pen: Pen, trace: Trace, px: Place, py: Place, floor: float) -> None:
    def point(index: int, values: Sequence[Any] = trace.y) -> Point:
        return px(trace.x[index]), py(values[index])

    known = trace.known
    if trace.style == "band":
        both = [index for index in known if _has(trace.low, index)]
        with pen.moved():
            pen.fade(0.16)
            pen.path([*map(point, both), *(point(index, trace.low) for index in reversed(both))], fill=trace.colour)
    elif trace.style == "bars":
        tops = [point(index) for index in known]
        width = min([70, *(abs(b[0] - a[0]) for a, b in itertools.pairwise(tops))]) * 0.85 / trace.abreast
        for x, y in tops:
            pen.box(x + width * (trace.place - trace.abreast / 2), y, width, floor - y, fill=trace.colour)
    elif trace.style != "points":
        for _, run in itertools.groupby(enumerate(known), key=lambda pair: pair[1] - pair[0]):
            points = [point(index) for _, index in run]
            if trace.style != "line-points" and all(abs(x - points[0][0]) < 2 for x, _ in points):
                pen.dot(*points[-1], 2.2, trace.colour)  # a line this short would not show
            if trace.style == "step":
                points[1:] = [each for a, b in itertools.pairwise(points) for each in ((b[0], a[1]), b)]
            width = 0.5 if trace.style == "thin" else 1.4
            pen.path(points, stroke=trace.colour, width=width, dash=_DASHES.get(trace.style, ()))
    if trace.style.endswith("points"):
        for index in known:
            if _has(trace.low, index) and _has(trace.high, index):
                pen.path([point(index, trace.low), point(index, trace.high)], stroke=trace.colour, width=1)
            pen.dot(*point(index), 3 if trace.style == "points" else 2.2, trace.colour)


def haloed(pen: Pen, x: float, y: float, text: str, style: Style) -> None:
    """Text that stays readable over lines."""
    with pen.moved():
        pen.fade(0.85)
        pen.box(x - 1.5, y - style.size * 0.85, style.width(text) + 3, style.size * 1.15, fill=WHITE)
    pen.text(x, y, text, style)


def legend(traces: Sequence[Trace], kinds: Sequence[str], width: float) -> Iterator[Strip]:
    named = [trace for trace in traces if trace.name]
    entries: list[tuple[str, Trace | int]] = [(each.name, each) for each in named if len(named) > 1 or kinds]
    entries += [(kind, index) for index, kind in enumerate(kinds)]
    rows: list[list[tuple[float, str, Trace | int]]] = []
    x = width
    for name, key in entries:
        name = shorten(name, LETTERING, width - _KEY_WIDTH - 4)
        needed = _KEY_WIDTH + 4 + LETTERING.width(name)
        if x + needed > width:
            rows.append([])
            x = 0
        rows[-1].append((x, name, key))
        x += needed + 11
    yield from map(_legend_row, rows)


def _legend_row(row: Sequence[tuple[float, str, Trace | int]]) -> Strip:
    def paint(pen: Pen) -> None:
        for x, name, key in row:
            pen.text(x + _KEY_WIDTH + 4, 8.5, name, LETTERING)
            if isinstance(key, int):
                draw_event(pen, key, x + _KEY_WIDTH / 2, 6)
                continue
            xs = {"bars": [-6, 8], "points": [8], "line-points": [-8, 8, 24]}.get(key.style, [0, 8, 16])
            solid = key.style in ("bars", "band")
            sample = replace(key, x=xs, y=[2 if solid else 6] * 3, low=[10] * 3, high=(), place=0, abreast=1)
            with pen.moved(x):
                pen.clip(0, 0, _KEY_WIDTH, 12)
                draw_trace(pen, sample, float, float, 10)

    return Strip(12, paint, keep=True)


def _has(values: Sequence[float | None], index: int) -> bool:
    return index < len(values) and values[index] is not None
