"""The engine's charts, event trees and the risk map, as charts and drawings."""

import textwrap
from collections.abc import Iterator

from apps.planning.engine import rehabilitation as engine
from apps.planning.engine.rehabilitation.economics.inputs import Economics, EventTree
from apps.planning.engine.rehabilitation.risk.map import BANDS
from apps.planning.studies.options import EFFECTS
from apps.planning.studies.presenting import money
from apps.presentation.charts import COLOURS, Axis, Chart, Series, Style
from apps.presentation.drawings import Drawing, Label, Shape, box
from apps.reliability.wording import number

_WIDTH = 560
_SOFT = "#4a5868"
_BAND_FILLS = dict(zip(BANDS, ("#e5f4ec", "#f3f7d4", "#fff0c2", "#fdd3ae", "#f7b1ab"), strict=True))


def figure(chart: engine.Chart) -> Chart | Drawing:
    """Categories have long names, so their bars run sideways."""
    if chart.kind != "lines":
        return _bars(chart)
    series = []
    for colour, each in enumerate(chart.series):
        style: Style = "points" if each.style == "points" else "dashed" if colour % 2 else "line"
        if each.low and style != "points":
            series.append(Series("", each.x, each.high, "band", low=each.low, colour=colour))
        series.append(Series(each.label, each.x, each.y, style, low=each.low, high=each.high, colour=colour))
    return Chart(
        title=chart.title,
        description=chart.note,
        x=Axis(chart.x_label),
        y=Axis(chart.y_label, "log" if chart.log_scale else "linear"),
        series=series,
        short=len(chart.series) < 4,
    )


def _bars(chart: engine.Chart) -> Drawing:
    spans = [list(_spans(chart, row)) for row in range(len(chart.categories))]
    ends = [chart.baseline, *(end for row in spans for _, *pair in row for end in pair)]
    low, high = min(ends), max(ends)
    left, right, row_height = 205, _WIDTH - 100, 34

    def x(value: float) -> float:
        return left + (value - low) / ((high - low) or 1) * (right - left)

    shapes, labels, across, top = [], [], 0.0, 12.0
    for colour, series in enumerate(chart.series if len(chart.series) > 1 else ()):
        width = 26 + 5.6 * len(series.label)
        across, top = (0, top + 15) if across + width > _WIDTH else (across, top)
        shapes.append(box(across, top - 8, 9, 9, fill=COLOURS[colour % len(COLOURS)], stroke=None))
        labels.append(Label(across + 13, top, series.label, 9))
        across += width
    top += 10
    for row, name in enumerate(chart.categories):
        middle = top + (row + 0.5) * row_height
        lines = textwrap.wrap(name, 38, max_lines=3, placeholder="…")
        labels += [
            Label(left - 8, middle + 8.5 + (i - len(lines) / 2) * 10.5, t, 9, "end") for i, t in enumerate(lines)
        ]
        thickness = 18 if chart.kind == "stacked-bars" else 18 / len(chart.series)
        for colour, start, end in spans[row]:
            y = middle - 9 + (0 if chart.kind == "stacked-bars" else colour * thickness)
            fill = COLOURS[colour % len(COLOURS)]
            shapes.append(box(min(x(start), x(end)), y, abs(x(end) - x(start)), thickness, fill=fill, stroke=None))
        values = [series.y[row] for series in chart.series]
        shown = [sum(values)] if chart.kind == "stacked-bars" else values
        labels.append(Label(_WIDTH, middle + 3, " | ".join(number(each).replace("-", "−") for each in shown), 9, "end"))
    bottom = top + len(chart.categories) * row_height
    shapes.append(Shape([(x(chart.baseline), top), (x(chart.baseline), bottom)], width=0.8))
    baseline = f"; the line is at {number(chart.baseline)}" if chart.baseline else ""
    description = f"{chart.y_label}{baseline}. {chart.note}".strip()
    return Drawing(
        title=chart.title, description=description, width=_WIDTH, height=bottom + 4, shapes=shapes, labels=labels
    )


def _spans(chart: engine.Chart, row: int) -> Iterator[tuple[int, float, float]]:
    """(series, from, to) of each bar in a row. Stacked gains and costs grow away from zero on their own sides."""
    reached = {True: 0.0, False: 0.0}
    for index, series in enumerate(chart.series):
        value = series.y[row]
        if chart.kind == "stacked-bars":
            yield index, reached[value > 0], reached[value > 0] + value
            reached[value > 0] += value
        else:
            yield index, chart.baseline, value


def event_tree(name: str, tree: EventTree, economics: Economics, *, annual_probability: float) -> Drawing:
    row_height, fork, currency = 40, 150, economics.currency
    rows = [52 + row_height * index for index in range(len(tree.branches))]
    middle = (rows[0] + rows[-1]) / 2
    shapes = [
        Shape([(0, (middle + 18) / 2), (24, (middle + 18) / 2)]),
        Shape([(_WIDTH, 18), (24, 18), (24, middle), (fork, middle)]),
        Shape([(fork, rows[0]), (fork, rows[-1])]),
    ]
    labels = [
        Label(30, 13, "No failure this year", 9, colour=_SOFT),
        Label(30, middle - 5, f"Fails: {number(annual_probability)}", 9, bold=True),
    ]
    for y, branch in zip(rows, tree.branches, strict=True):
        outage = branch.outage_days * economics.day_rate(branch.outage_cost_per_day)
        effect = (
            f"Age set back {branch.set_back_years} years" if branch.effect == "set-back" else EFFECTS[branch.effect]
        )
        damage = f", damage {money(branch.damage_cost)}" if branch.damage_cost else ""
        detail = f"Repair {money(branch.repair_cost)}{damage}, {branch.outage_days:g} days out. {effect}."
        total = money(branch.repair_cost + branch.damage_cost + outage)
        shapes.append(Shape([(fork, y), (_WIDTH, y)]))
        labels += [
            Label(
                fork + 6,
                y - 5,
                f"{textwrap.shorten(branch.name, 50, placeholder='…')}: {branch.probability:.3g}",
                9,
                bold=True,
            ),
            Label(_WIDTH, y - 5, f"{total} {currency}", 9, "end", bold=True),
            Label(fork + 6, y + 11, detail, 8.5, colour=_SOFT),
        ]
    later = " Other branch probabilities apply at greater ages." if tree.by_age else ""
    return Drawing(
        title=f"Event tree: {name}",
        description=f"The chance of failure is that of {economics.first_year}. Totals include the outage.{later}",
        width=_WIDTH,
        height=rows[-1] + 20,
        shapes=shapes,
        labels=labels,
    )


def risk_map_drawing(risk_map: engine.RiskMap) -> Drawing:
    left, top, width, height = 76, 22, 48, 22
    shapes, labels = [], [Label(0, 12, "Condition index", 9, bold=True)]
    for row, (name, cells) in enumerate(zip(risk_map.row_labels, risk_map.cells, strict=True)):
        y = top + row * height
        labels.append(Label(left - 6, y + 14, name, 9, "end"))
        for column, cell in enumerate(cells):
            x = left + column * width
            shapes.append(box(x, y, width, height, fill=_BAND_FILLS[cell.band], stroke="#ffffff"))
            labels.append(Label(x + 3, y + 9, str(cell.score), 7, colour=_SOFT))
            if cell.count:
                shapes.append(box(x + 16, y + 3, 28, 16, fill="#16202b", stroke=None))
                labels.append(Label(x + 30, y + 14.5, str(cell.count), 10, "middle", bold=True, colour="#ffffff"))
    bottom = top + len(risk_map.cells) * height
    for column, name in enumerate(risk_map.column_labels):
        labels.append(Label(left + column * width + 2, bottom + 11, name.removeprefix("From "), 7.5))
    labels.append(Label(left, bottom + 26, "Value at risk, from", 9, bold=True))
    for index, (band, fill) in enumerate(_BAND_FILLS.items()):
        shapes.append(box(index * 112, bottom + 36, 10, 10, fill=fill, stroke=_SOFT))
        labels.append(Label(index * 112 + 14, bottom + 44, f"{band}, {4 * index + 1}–{4 * index + 4}", 8))
    return Drawing(
        title="Condition against consequence",
        description="A dark box counts the components in its cell. The small figure is the cell's score; the most "
        "urgent are at the top right. After EC 1110-2-6062, tables D-4 and D-5.",
        width=_WIDTH,
        height=bottom + 52,
        shapes=shapes,
        labels=labels,
    )
