"""Where condition and availability are heading."""

from collections.abc import Iterator

from apps.planning.engine.forecast import AvailabilityForecast, ConditionForecast, NodeForecast
from apps.presentation.blocks import Block, Cell, Column, Figure, Figures, Heading, Note, Table, Text
from apps.presentation.charts import Axis, Chart, Rule, day_number
from apps.reliability import wording
from apps.reliability.presenting import Link

from .common import caveats, limit_rules, line, own_name

_ALREADY = Cell("Already", tone="bad")
_MOST_CHARTS = 6


def forecast_blocks(result: ConditionForecast, link: Link) -> Iterator[Block]:
    by_code = {node.code: node for node in result.nodes}
    faster = [by_code[code] for code in result.ageing_faster]
    yield Note(result.summary)
    yield Figures(list(_figures(result)))
    if result.availability:
        yield _availability_chart(result.availability)
    if result.nodes:
        yield condition_chart(result, result.nodes[0])
        yield Heading("Ageing faster than expected")
        yield _faster_table(result, faster, link)
        charted = [node for node in faster if node is not result.nodes[0]]
        yield from (condition_chart(result, node, short=True) for node in charted[:_MOST_CHARTS])
        if len(charted) > _MOST_CHARTS:
            yield Text(f"These are the {_MOST_CHARTS} fastest. Every part has its chart on its own page.", "small")
        yield Heading("Every part")
        yield parts_table(result, link)
    yield from caveats([*result.notes, *(result.availability.notes if result.availability else ())])


def node_blocks(result: ConditionForecast, link: Link) -> Iterator[Block]:
    """One node, which is the first of the result, and what is under it."""
    node = result.nodes[0]
    ageing = _ageing(node)
    pace = f"{_pace(node)} the design pace, on {node.pace_indicator}" if node.pace else "than its design life implies"
    expected = f"Expected: {_year(result, node.expected_threshold_year).text.lower()}"
    yield Figures(
        [
            Figure("Condition index", f"{node.ci:.0f}", f"Expected at its age: {node.expected_ci:.0f}"),
            Figure("Ageing", ageing.text, pace, ageing.tone),
            Figure(f"Reaches {_threshold(result)}", _reaches(result, node).text, expected),
            Figure("First red flag", _year(result, node.red_flag_year).text, "with no repairs"),
        ]
    )
    yield condition_chart(result, node)
    if len(result.nodes) > 1:
        yield parts_table(result, link)
    yield from caveats(result.notes)


def condition_chart(result: ConditionForecast, node: NodeForecast, *, short: bool = False) -> Chart:
    return Chart(
        title=f"Actual against expected: {node.label}",
        description="Actual is as rated. Expected is the course that the design life implies. Projected goes on at "
        "the pace of its own history, with no repairs.",
        x=Axis(scale="date"),
        y=Axis("Condition index", low=0, high=100),
        series=[
            line(node.expected, "dotted", 6),
            line(node.actual, "line-points", 0),
            line(node.projected, "dashed", 1),
        ],
        rules=[Rule(_threshold(result), y=result.assumptions.design_life_ci, limit=True)],
        forecast_from=day_number(result.as_of),
        short=short,
    )


def parts_table(result: ConditionForecast, link: Link) -> Table:
    top = result.nodes[0].depth
    return Table(
        title="Actual against expected, part by part",
        columns=[
            Column("Part", width=4),
            Column("CI now", True, 0.8),
            Column("CI expected", True),
            Column("Ageing", width=1.3),
            Column(f"Reaches {_threshold(result)}", True, 1.2),
            Column("First red flag", True, 1.2),
        ],
        rows=[
            [
                Cell(own_name(node.label), url=link(node.code), indent=node.depth - top, strong=not node.is_component),
                Cell(f"{node.ci:.0f}", node.ci),
                Cell(f"{node.expected_ci:.0f}", node.expected_ci),
                _ageing(node),
                _reaches(result, node),
                _year(result, node.red_flag_year),
            ]
            for node in result.nodes
        ],
        note="A group is ageing faster if any part under it is. Its CI is an average, so its first red flag comes "
        f"sooner. “Later” is beyond the {result.inputs.years:g} years of this forecast.",
    )


def _threshold(result: ConditionForecast) -> str:
    return f"CI {result.assumptions.design_life_ci:g}"


def _ageing(node: NodeForecast) -> Cell:
    if node.ageing == "faster":
        return Cell("Faster", tone="warning")
    return Cell("Slower" if node.ageing == "slower" else "Not faster")


def _reaches(result: ConditionForecast, node: NodeForecast) -> Cell:
    return _ALREADY if node.ci <= result.assumptions.design_life_ci else _year(result, node.threshold_year)


def _pace(node: NodeForecast) -> str:
    return f"{wording.number(node.pace, 2)} ×"


def _year(result: ConditionForecast, year: int | None) -> Cell:
    if year is None:
        return Cell("Later")
    return Cell(f"By {year}", year, tone="bad") if year <= result.as_of.year else Cell(str(year), year)


def _figures(result: ConditionForecast) -> Iterator[Figure]:
    if (outlook := result.availability) and outlook.limit is not None:
        crossing = _ALREADY if outlook.headline.values[0] > outlook.limit else _year(result, outlook.crossing_year)
        detail = "with no repairs" if outlook.crossing_year else f"not within {result.inputs.years:g} years"
        yield Figure(f"Falls below {wording.limit(1 - outlook.limit)} available", crossing.text, detail, crossing.tone)
    components = [node for node in result.nodes if node.is_component]
    count = len(result.ageing_faster)
    yield Figure("Ageing faster", str(count), f"of {wording.plural(len(components), 'rated component')}")
    if reaching := [node for node in components if node.threshold_year]:
        first = min(reaching, key=lambda node: (node.threshold_year or 0, node.ci))
        year = _reaches(result, first)
        yield Figure(f"First to reach {_threshold(result)}", year.text, first.label, year.tone)


def _availability_chart(outlook: AvailabilityForecast) -> Chart:
    return Chart(
        title="Long availability forecast",
        description="Higher is better. Each planned inspection finds what the projection says it will, and nobody "
        "repairs anything: this shows when work is needed, not what will happen.",
        x=Axis(scale="date"),
        y=Axis(scale="availability"),
        series=[
            line(outlook.unavailability, "thin", 6, name="On the day"),
            line(outlook.unchanged_headline, "dashed", 2),
            line(outlook.headline, "line", 0),
        ],
        rules=limit_rules(outlook.limit),
    )


def _faster_table(result: ConditionForecast, faster: list[NodeForecast], link: Link) -> Table:
    return Table(
        title="Components ageing faster",
        columns=[
            Column("Component", width=4),
            Column("Pace", True),
            Column("CI now", True),
            Column(f"Reaches {_threshold(result)}", True, 1.3),
            Column("As designed", True, 1.3),
        ],
        rows=[
            [
                Cell(node.label, detail=node.pace_indicator, url=link(node.code)),
                Cell(_pace(node), node.pace),
                Cell(f"{node.ci:.0f}", node.ci),
                _reaches(result, node),
                Cell(str(node.expected_threshold_year or "Later"), node.expected_threshold_year),
            ]
            for node in faster
        ],
        note="The pace is that of the indicator named, against the design's. 2 × is twice as fast.",
        empty="No component's ratings show it ageing faster than its design life implies.",
    )
