"""Today's test plan, the optimum and the crew plan, side by side."""

from collections.abc import Iterator

from apps.planning.engine.testplan import Plan, PlannedTest, PlanResult
from apps.planning.engine.testplan.results import Point
from apps.presentation.blocks import Block, Cell, Column, Figure, Figures, Heading, Note, Table, Text
from apps.presentation.charts import Axis, Chart, Rule, Series
from apps.presentation.text import day
from apps.reliability import wording
from apps.reliability.presenting import Link

from .common import availability_cell, caveats, limit_label, limit_rules, line, money, money_cell
from .surface import surface_block

_TODAY, _OPTIMUM, _CREW, _TRIED = 1, 2, 0, 6  # colours
_NEXT_STEP = (
    "Testing alone will not do, so try repairing or replacing those parts under What if. The plans below chase the "
    "limit at any cost. For the cheapest plan regardless of it, run again allowing 100% unavailability."
)


def plan_blocks(result: PlanResult, link: Link) -> Iterator[Block]:
    yield Note(result.summary, "" if result.feasible else "bad")
    if not result.feasible:
        yield Text(_NEXT_STEP)
    yield Figures([_figure(result, plan) for plan in (result.today, result.optimum, result.crew)])
    if result.obstacles:
        yield _obstacles(result, link)
    yield _side_by_side(result)
    yield _timetable(result)
    yield from caveats(result.notes)
    yield Heading("How the plans compare")
    yield Chart(
        title="Availability under each plan",
        description="Higher is better. Each line falls while faults gather unseen, and jumps at a test.",
        x=Axis(scale="date"),
        y=Axis(scale="availability", low=min(result.crew.mean_unavailability, result.limit or 1) / 30 or None),
        series=[line(result.crew.curve, "thin", _CREW), line(result.today.curve, "thin", _TODAY)],
        rules=limit_rules(result.limit),
    )
    if result.frontier:
        yield _cost_against_unavailability(result)
    if result.surfaces:
        yield Heading("How the cost changes with the intervals")
        yield from (surface_block(surface, result) for surface in result.surfaces)
    if len(result.sweep) > 1:
        yield Heading("If a failure costs more or less")
        yield from _sweep(result)


def _meets(result: PlanResult, plan: Plan) -> bool | None:
    return None if result.limit is None else plan.meets_limit


def _figure(result: PlanResult, plan: Plan) -> Figure:
    saving = f"{'Saves' if plan.saving >= 0 else 'Costs'} {money(abs(plan.saving))}{' more' * (plan.saving < 0)}"
    detail = f"Total cost over {result.inputs.years:g} years" if plan is result.today else saving
    if plan.meets_limit:
        return Figure(plan.label, money(plan.cost), detail)
    return Figure(plan.label, money(plan.cost), f"{detail}; misses the limit", "bad")


def _interval(test: PlannedTest) -> Cell:
    text = test.interval_label.capitalize()
    if test.above_maximum:
        return Cell(text, test.interval_years, detail="longer than allowed", tone="bad")
    return Cell(text, test.interval_years)


def _side_by_side(result: PlanResult) -> Table:
    plans = (result.today, result.optimum, result.crew)
    rows: list[list[Cell | str]] = []
    for tests in zip(*(plan.tests for plan in plans), strict=True):
        longest = result.inputs.max_intervals_years.get(tests[0].code)
        rule = f"At least {wording.interval(longest)}" if longest else "No maximum interval"
        rows.append([Cell(tests[0].name, detail=rule), *map(_interval, tests)])
    rows += [
        ["Mean availability", *(availability_cell(plan.mean_unavailability, _meets(result, plan)) for plan in plans)],
        ["Cost of the tests", *(money_cell(plan.test_cost) for plan in plans)],
        ["Expected cost of failure", *(money_cell(plan.expected_failure_cost) for plan in plans)],
        [Cell("Total cost", strong=True), *(money_cell(plan.cost, strong=True) for plan in plans)],
        [Cell("Saving", strong=True), "–", *(money_cell(plan.saving, strong=True) for plan in plans[1:])],
    ]
    limit = f" The limit is {wording.limit(1 - result.limit)} available." if result.limit else ""
    return Table(
        title="The three plans",
        columns=[Column("Test or figure", width=1.5), *(Column(plan.label, True) for plan in plans)],
        rows=rows,
        note=f"The crew plan is the nearest in whole months or years. Costs are over {result.inputs.years:g} years, "
        f"and are not discounted.{limit}",
    )


def _timetable(result: PlanResult) -> Table:
    return Table(
        title="The crew plan's timetable",
        columns=[Column("Test", width=1.5), "How often", "Next test", Column("On adoption", width=1.6)],
        rows=[
            [
                test.name,
                _interval(test),
                Cell(day(test.next_date), test.next_date),
                Cell("Lapsed until one is recorded", tone="warning") if test.lapses else "In date",
            ]
            for test in result.crew.tests
        ],
    )


def _obstacles(result: PlanResult, link: Link) -> Table:
    return Table(
        title="Components in the way",
        columns=[
            Column("Component", width=2),
            Column("Why testing cannot help", width=3),
            Column("If perfect", True, 2),
        ],
        rows=[
            [
                Cell(each.label, url=link(each.code)),
                each.reason,
                availability_cell(each.unavailability_without, each.unavailability_without <= (result.limit or 1)),
            ]
            for each in result.obstacles
        ],
        note="Each availability takes that component, and all those above it, as perfect.",
    )


def _intervals(result: PlanResult, point: Point) -> str:
    planned = (test for test in result.today.tests if test.code in point.intervals_years)
    return "; ".join(f"{test.name} {wording.interval(point.intervals_years[test.code])}" for test in planned)


def _cost_against_unavailability(result: PlanResult) -> Chart:
    points = [point for point in reversed(result.frontier) if point.mean_unavailability > 0]
    means = [point.mean_unavailability for point in points]
    labels = [_intervals(result, point) for point in points]
    marked = zip((result.today, result.optimum, result.crew), (_TODAY, _OPTIMUM, _CREW), strict=True)
    return Chart(
        title="Cost against unavailability",
        description="The best of the plans tried, for each level of unavailability. To the left, tests cost more than "
        "they save; to the right, failures do. The three plans are marked at their total cost.",
        x=Axis("Mean unavailability", "log"),
        y=Axis(f"Cost over {result.inputs.years:g} years", "log"),
        series=[
            Series("Total cost", means, [point.cost for point in points], labels=labels, colour=_TRIED),
            Series("Tests alone", means, [point.test_cost for point in points], "dotted", colour=_TRIED),
            *(Series(it.label, [it.mean_unavailability], [it.cost], "points", colour=colour) for it, colour in marked),
        ],
        rules=[Rule(limit_label(result.limit), x=result.limit, limit=True)] if result.limit else [],
    )


def _sweep(result: PlanResult) -> Iterator[Block]:
    points = result.sweep
    costs = [point.failure_cost for point in points]
    tests = [test for test in result.optimum.tests if test.code in points[0].intervals_years]
    yield Chart(
        title="Optimum against the cost of failure",
        description="The best interval for each test, were a failure to cost more or less. A level line is held by "
        "the availability limit or by a maximum interval.",
        x=Axis("Cost of a failure", "log"),
        y=Axis("Interval (years)", "log"),
        series=[
            Series(test.name, costs, [point.intervals_years[test.code] for point in points], "line-points")
            for test in tests
        ],
        rules=[Rule("This run", x=result.inputs.failure_cost)],
    )
    yield Table(
        title="The optimum at each cost of failure",
        columns=[
            Column("Cost of a failure", True),
            Column("Intervals", width=3),
            Column("Mean availability", True, 1.5),
            Column("Total cost", True),
        ],
        rows=[
            [
                money_cell(point.failure_cost, strong=point.failure_cost == result.inputs.failure_cost),
                _intervals(result, point),
                availability_cell(point.mean_unavailability),
                money_cell(point.cost),
            ]
            for point in points
        ],
        note="The other rows come from short searches, so they are rougher than this run's, which is in bold.",
    )
