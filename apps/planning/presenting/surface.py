"""The cost surface: a heat map over two test intervals, or a curve where only one test is planned."""

import bisect
import math
import textwrap
from collections.abc import Sequence

from apps.planning.engine.testplan import PlanResult
from apps.planning.engine.testplan.results import Surface
from apps.presentation.charts import Axis, Chart, Rule, Series
from apps.presentation.drawings import INK, Drawing, Label, Shape, box
from apps.reliability import wording

from .common import money

# From light to dark, so that the order survives a grey printer.
_SHADES = ("#ffffff", "#e3eefa", "#bcd7f2", "#8bb9e6", "#5494d4", "#2169b3", "#0e3f75")
_EXCESSES = (0.01, 0.02, 0.05, 0.1, 0.25, 0.5)  # over the optimum's cost, at which the next shade starts
_DARK = 4
_LEFT, _TOP, _WIDTH, _HEIGHT, _KEY = 62, 24, 300, 228, 14
_MOST_TICKS = 6


def surface_block(surface: Surface, result: PlanResult) -> Chart | Drawing:
    return _heat_map(surface, result) if surface.y_test else _curve(surface, result)


def _curve(surface: Surface, result: PlanResult) -> Chart:
    years, costs, limit = surface.x_years, surface.cost[0], result.limit or 1
    allowed = [mean <= limit for mean in surface.mean_unavailability[0]]
    beyond = [None if meets else cost for cost, meets in zip(costs, allowed, strict=True)]
    return Chart(
        title=f"Cost against the interval: {surface.x_label}",
        description="Where the total is flat, the interval can move without costing much.",
        x=Axis("Interval (years)", "log"),
        y=Axis(f"Cost over {result.inputs.years:g} years"),
        series=[
            Series("Total cost", years, [cost if meets else None for cost, meets in zip(costs, allowed, strict=True)]),
            *([] if all(allowed) else [Series("Total cost, missing the limit", years, beyond, "dashed")]),
            Series("Tests alone", years, surface.test_cost[0], "dotted", colour=6),
        ],
        rules=[Rule("Optimum", x=result.optimum.intervals_years[surface.x_test])],
    )


def _heat_map(surface: Surface, result: PlanResult) -> Drawing:
    across, up = _WIDTH / len(surface.x_years), _HEIGHT / len(surface.y_years)
    best, bottom = result.optimum, _TOP + _HEIGHT

    def centre(column: int, row: int) -> tuple[float, float]:
        return _LEFT + (column + 0.5) * across, bottom - (row + 0.5) * up

    shapes = []
    for row, (costs, means) in enumerate(zip(surface.cost, surface.mean_unavailability, strict=True)):
        for column, (cost, mean) in enumerate(zip(costs, means, strict=True)):
            x, y = centre(column, row)
            shade = bisect.bisect_left([best.cost * (1 + excess) for excess in _EXCESSES], cost)
            shapes.append(box(x - across / 2, y - up / 2, across, up, fill=_SHADES[shade], stroke=_SHADES[shade]))
            if mean > (result.limit or 1):
                shapes.append(_cross(x, y, "#ffffff" if shade >= _DARK else INK))
    shapes.append(box(_LEFT, _TOP, _WIDTH, _HEIGHT))
    axes = ((surface.x_years, surface.x_test), (surface.y_years, surface.y_test))
    shapes.append(_diamond(*centre(*(_nearest(years, best.intervals_years[test]) for years, test in axes))))

    labels = [
        Label(0, 12, f"↑ {_short(surface.y_label)}", bold=True),
        Label(_LEFT + _WIDTH / 2, bottom + 32, f"{_short(surface.x_label)} →", anchor="middle", bold=True),
        *(Label(centre(at, 0)[0], bottom + 14, text, 9, "middle") for at, text in _ticks(surface.x_years)),
        *(Label(_LEFT - 5, centre(0, at)[1] + 3, text, 9, "end") for at, text in _ticks(surface.y_years)),
    ]
    key_shapes, key_labels = _key(limited=result.limit is not None)
    return Drawing(
        title=f"Cost surface: {surface.x_label} and {surface.y_label}",
        description=f"Total cost at each pair of intervals, against the optimum's {money(best.cost)}. Lighter is "
        "cheaper. Other tests stay at their optimum. It is jagged because tests that coincide waste each other.",
        width=500,
        height=bottom + 40,
        shapes=[*shapes, *key_shapes],
        labels=[*labels, *key_labels],
    )


def _key(*, limited: bool) -> tuple[list[Shape], list[Label]]:
    left, pitch = _LEFT + _WIDTH + 16, _KEY + 6
    texts = [*(f"At most {excess:.0%} dearer" for excess in _EXCESSES), "Dearer still", "The optimum"]
    texts += ["Misses the limit"] * limited
    shapes = [box(left, _TOP + row * pitch, _KEY, _KEY, fill=shade) for row, shade in enumerate(_SHADES)]
    x, y = left + _KEY / 2, _TOP + len(_SHADES) * pitch + _KEY / 2
    shapes += [_diamond(x, y), *[_cross(x, y + pitch, INK)] * limited]
    return shapes, [Label(left + _KEY + 6, _TOP + row * pitch + 10, text, 9) for row, text in enumerate(texts)]


def _cross(x: float, y: float, colour: str) -> Shape:
    return Shape([(x - 2, y - 2), (x + 2, y + 2), (x, y), (x + 2, y - 2), (x - 2, y + 2)], stroke=colour, width=0.7)


def _diamond(x: float, y: float) -> Shape:
    return Shape([(x, y - 6), (x + 6, y), (x, y + 6), (x - 6, y)], closed=True, fill="#f5a623")


def _nearest(years: Sequence[float], interval: float) -> int:
    return min(range(len(years)), key=lambda at: abs(math.log(years[at] / interval)))


def _ticks(years: Sequence[float]) -> list[tuple[int, str]]:
    return [(at, _span(years[at])) for at in range(0, len(years), math.ceil(len(years) / _MOST_TICKS))]


def _span(years: float) -> str:
    if years < 1 / 6:
        return wording.plural(round(years * 365.25), "day")
    return f"{wording.number(years * 12, 2)} months" if years < 1.5 else f"{wording.number(years, 2)} years"


def _short(name: str) -> str:
    return f"Interval of {textwrap.shorten(name, 50, placeholder='…')}"
