"""A chart as vector graphics, laid out as `static/js/chart/draw.js` lays it out in a page."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from apps.presentation.charts import LIMIT_COLOUR, Chart
from apps.presentation.pdf import prose
from apps.presentation.pdf.fonts import Style, shorten, wrap
from apps.presentation.pdf.marks import LETTERING, MARK_INK, Trace, draw_event, draw_trace, haloed, legend
from apps.presentation.pdf.pen import EDGE, Pen
from apps.presentation.pdf.scales import Span, coordinate, span, usable
from apps.presentation.pdf.strips import Room, Strip

_GRID, _FORECAST = "#e1e6ec", "#f0f4f9"
_WIDEST_TICK = 130


def chart(block: Chart, room: Room) -> Iterator[Strip]:
    traces = [Trace(**series) for series in block.data()["series"]]
    bars = [index for index, trace in enumerate(traces) if trace.style == "bars"]
    for place, index in enumerate(bars):
        traces[index] = replace(traces[index], place=place, abreast=len(bars))
    plot = _Plot(block, traces, room.width, 145 if block.short else 215)
    yield from prose.title(block.title, room)
    yield from legend(traces, plot.kinds, room.width)
    yield Strip(plot.height, plot.paint, keep=True)
    yield from prose.caption(block.description, room)


def _x_span(block: Chart, traces: Sequence[Trace]) -> Span:
    xs = [x for trace in traces for x in trace.x] + [rule.x for rule in block.rules]
    bars = next((trace for trace in traces if trace.style == "bars" and trace.known), None)
    whole = span(block.x, xs, 0.6 / max(len(bars.x) - 1, 1) if bars else 0.012)
    if bars and block.x.low is None and whole.low == 0:
        last = max(x for x in xs if x is not None)
        return replace(whole, low=min(coordinate(block.x, last) - whole.high, 0))  # room for half of the first bar
    return whole


def _y_span(block: Chart, traces: Sequence[Trace], across: Span) -> Span:
    values = [rule.y for rule in block.rules]
    for trace in traces:
        seen = {index for index in trace.known if 0 <= across.share(trace.x[index]) <= 1}
        near = {index + step for index in seen for step in (-1, 0, 1)}
        values += [value for each in (trace.y, trace.low, trace.high) for at, value in enumerate(each) if at in near]
        values += [0] if trace.style == "bars" else []
    return span(block.y, values, 0.06)


class _Plot:
    def __init__(self, block: Chart, traces: Sequence[Trace], width: float, height: float) -> None:
        rules = [
            rule
            for rule in block.rules
            if (at := rule.x if rule.y is None else rule.y) is not None and math.isfinite(at)
        ]
        self.block = block = replace(block, rules=rules)
        self.traces, self.width, self.height = traces, width, height
        self.kinds = list(dict.fromkeys(event.kind for event in block.events))
        self.across = _x_span(block, traces)
        self.up = _y_span(block, traces, self.across)
        self.y_ticks = [(at, shorten(text, LETTERING, _WIDEST_TICK)) for at, text in self.up.ticks(int(height // 26))]
        widest = max((LETTERING.width(text) for _, text in self.y_ticks), default=10)
        self.left, self.right, self.top = widest + (20 if block.y.label else 6), width - 6, 6.0
        ticks = self.across.ticks(max(2, int((self.right - self.left) // (30 if block.x.scale == "category" else 52))))
        room = (self.right - self.left) / max(len(ticks), 1) - 3
        self.x_ticks = [(at, _tick_lines(text, room) if block.x.scale == "category" else [text]) for at, text in ticks]
        self.under = 12 + (10 if block.events else 0)  # from the axis to the baseline of its ticks
        self.bottom = height - self.under - (16 if block.x.label else 4)
        self.height += (max((len(lines) for _, lines in self.x_ticks), default=1) - 1) * 9

    def px(self, value: float) -> float:
        return self.left + min(max(self.across.share(value), -50), 50) * (self.right - self.left)

    def py(self, value: float) -> float:
        return self.bottom - min(max(self.up.share(value), -0.002), 1.002) * (self.bottom - self.top)

    def paint(self, pen: Pen) -> None:
        self._forecast(pen)
        self._axes(pen)
        with pen.moved():
            pen.clip(self.left, 0, self.right - self.left + 3, self.height)
            floor = self.py(0) if usable(self.block.y, 0) else self.bottom
            for trace in self.traces:
                draw_trace(pen, trace, self.px, self.py, floor)
            self._rules(pen)
        places = {(round(self.px(event.x), 1), self.kinds.index(event.kind)) for event in self.block.events}
        for x, kind in sorted(places):
            if self.left <= x <= self.right:
                draw_event(pen, kind, x, self.bottom + 7)

    def _forecast(self, pen: Pen) -> None:
        if (
            self.block.forecast_from is None
            or (start := max(self.left, self.px(self.block.forecast_from))) >= self.right
        ):
            return
        pen.box(start, self.top, self.right - start, self.bottom - self.top, fill=_FORECAST)
        if self.right - start > 42:
            pen.text(self.right - 5, self.bottom - 5, "Forecast", LETTERING, "end")

    def _axes(self, pen: Pen) -> None:
        for value, text in self.y_ticks:
            pen.rule(self.left, self.right, self.py(value), _GRID)
            pen.text(self.left - 5, self.py(value) + 2.6, text, LETTERING, "end")
        for value, lines in self.x_ticks:
            pen.path([(self.px(value), self.top), (self.px(value), self.bottom + 2.5)], stroke=_GRID)
            for row, text in enumerate(lines):
                x = min(self.px(value), self.width - LETTERING.width(text) / 2)
                pen.text(x, self.bottom + self.under + 9 * row, text, LETTERING, "middle")
        pen.path([(self.left, self.top), (self.left, self.bottom), (self.right, self.bottom)], stroke=EDGE)
        across = shorten(self.block.x.label, LETTERING, self.right - self.left)
        pen.text((self.left + self.right) / 2, self.height - 4, across, LETTERING, "middle")
        with pen.moved(7, self.height / 2 - 8, turn=90):
            pen.text(0, 0, shorten(self.block.y.label, LETTERING, self.height), LETTERING, "middle")

    def _rules(self, pen: Pen) -> None:
        for index, rule in enumerate(self.block.rules):
            style = Style(7.5, "Medium", LIMIT_COLOUR if rule.limit else MARK_INK)
            if rule.y is not None:
                y = self.py(rule.y)
                ends = [(self.left, y), (self.right, y)]
                place = (self.left + 5, y + 10 if y < self.top + 13 else y - 4)
            else:
                x = self.px(rule.x or 0)
                ends = [(x, self.top), (x, self.bottom)]
                flipped = x > (self.left + self.right) / 2
                place = (x - 4 - style.width(rule.label) if flipped else x + 4, self.top + 9 + 10 * index)
            pen.path(ends, stroke=style.colour, width=0.9, dash=(3, 2.5))
            if rule.label:
                haloed(pen, *place, rule.label, style)


def _tick_lines(text: str, width: float) -> list[str]:
    lines = wrap(text, LETTERING, width) or [""]
    return lines if len(lines) <= 4 else [*lines[:3], shorten(" ".join(lines[3:]), LETTERING, width)]
