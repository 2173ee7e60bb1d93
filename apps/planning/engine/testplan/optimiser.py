"""From a site to its optimum test plan, the plan a crew can follow, and today's."""

import calendar
import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from apps.description.nodes import TestType
from apps.description.site import Site
from apps.reliability import wording
from apps.reliability.engine.schedule import schedules
from apps.reliability.engine.units import INSTANT, to_date, to_years

from ..common import Progress, checked, curve, listed, stretch
from ..outlook import Outlook
from . import charts
from .crew import crew_tests, flood_month
from .inputs import PlanInputs
from .obstacles import obstacles
from .problem import Problem
from .results import Obstacle, Plan, PlannedTest, PlanResult, Point
from .search import cheapest


def optimise_tests(site: Site, as_of: dt.date, inputs: PlanInputs, progress: Progress | None = None) -> PlanResult:
    """Minimise test cost plus expected failure cost, with mean unavailability within its limit.

    Kalantarnia (2013), equations 5-5 and 5-6. The figures of all three plans are the reliability engine's own.
    """
    inputs, report = checked(inputs), stretch(progress)
    report(0, "Reading the site's history")
    outlook = Outlook(site, as_of, inputs.model, inputs.node)
    problem = Problem(outlook, inputs)
    random = np.random.default_rng(inputs.seed)
    month = inputs.flood_month or flood_month(site)

    best = cheapest(problem, inputs, random, stretch(progress, 0.02, 0.6))
    evaluations = len(problem.plans)
    crewed = crew_tests(
        problem, best, failure_cost=inputs.failure_cost, month=month, progress=stretch(progress, 0.6, 0.7)
    )
    today = _plan("Today's plan", problem, inputs, site.tests)
    optimum, crew = (
        replace(plan, saving=today.cost - plan.cost)
        for plan in (
            _plan("Optimum", problem, inputs, problem.as_tests(best)),
            _plan("Crew plan", problem, inputs, crewed),
        )
    )
    in_the_way: tuple[Obstacle, ...] = ()
    if not optimum.meets_limit:
        report(0.7, "Finding the parts in the way")
        in_the_way = obstacles(outlook, problem.as_tests(best), years=inputs.years, limit=problem.limit)
        optimum = replace(optimum, label="Closest to the limit")
    result = PlanResult(
        site=site.code,
        as_of=as_of,
        inputs=inputs,
        assumptions=site.assumptions,
        summary=_summary(problem, today, optimum, crew, in_the_way),
        limit=problem.limit if problem.limit < 1 else None,
        flood_month=month,
        feasible=optimum.meets_limit,
        incomplete=bool(outlook.missing()),
        today=today,
        optimum=optimum,
        crew=crew,
        obstacles=in_the_way,
        evaluations=evaluations,
        notes=(*_notes(problem, inputs, month, optimum, crew), *outlook.notes()),
    )
    if inputs.charts and optimum.meets_limit:
        point = Point(
            failure_cost=inputs.failure_cost,
            intervals_years={test.code: test.interval_years for test in optimum.tests if test.planned},
            test_cost=optimum.test_cost,
            cost=optimum.cost,
            mean_unavailability=optimum.mean_unavailability,
        )
        result = replace(
            result,
            sweep=charts.sweep(problem, inputs, point, random, stretch(progress, 0.7, 0.9)),
            surfaces=charts.surfaces(problem, best, inputs.failure_cost, stretch(progress, 0.9, 1)),
        )
    if inputs.charts:
        result = replace(result, frontier=charts.frontier(problem, inputs.failure_cost))
    report(1, "Done")
    return result


def _plan(label: str, problem: Problem, inputs: PlanInputs, tests: Sequence[TestType]) -> Plan:
    outlook = problem.outlook
    forecast = outlook.forecast(inputs.years, tests)
    values = outlook.values(forecast)
    mean = min(float(values @ forecast.weights), 1)
    planned = []
    for row, (new, old) in enumerate(zip(outlook.schedules(tests), schedules(outlook.history), strict=True)):
        since = np.maximum(new.last, np.maximum(outlook.history.parts.added, to_years(outlook.history.start)))
        waited = to_years(outlook.as_of) - since[new.applies].min(initial=np.inf)
        planned.append(
            PlannedTest(
                code=new.test.code,
                name=new.test.name,
                interval_years=new.interval_years,
                interval_label=wording.interval(new.interval_years),
                next_date=to_date(new.planned[new.applies].min()) if new.applies.any() else None,
                first_date=new.test.first_date,
                first_dates=new.test.first_dates,
                cost=inputs.years * new.test.cost / new.interval_years,
                planned=row in problem.free or new.interval_years != old.interval_years,
                above_maximum=new.interval_years > inputs.max_intervals_years.get(new.test.code, np.inf) + INSTANT,
                lapses=bool(old.lapsed.any() or waited > outlook.site.assumptions.lapse_intervals * new.interval_years),
            )
        )
    test_cost = sum(test.cost for test in planned)
    return Plan(
        label=label,
        tests=tuple(planned),
        test_cost=test_cost,
        expected_failure_cost=inputs.failure_cost * mean,
        cost=test_cost + inputs.failure_cost * mean,
        mean_unavailability=mean,
        meets_limit=mean <= problem.limit,
        curve=curve(label, forecast.times, values),
    )


def _summary(problem: Problem, today: Plan, optimum: Plan, crew: Plan, in_the_way: Sequence[Obstacle]) -> str:
    if not optimum.meets_limit:
        parts = f" In the way: {listed(each.label for each in in_the_way)}." if in_the_way else ""
        if in_the_way and in_the_way[-1].unavailability_without > problem.limit:
            parts += " Even were these perfect, it would miss the limit."
        return (
            f"No test plan meets the limit of {wording.limit(1 - problem.limit)} available. "
            f"The closest is {wording.both_ways(optimum.mean_unavailability)}.{parts}"
        )
    plan, name = (crew, "The crew plan") if crew.meets_limit else (optimum, "The optimum")
    change = f"{abs(plan.saving):,.0f} {'less' if plan.saving >= 0 else 'more'} than today's plan"
    faults = ["misses the limit"] if not today.meets_limit else []
    faults += ["exceeds a maximum interval"] if any(test.above_maximum for test in today.tests) else []
    return (
        f"{name} costs {plan.cost:,.0f} over {problem.years:g} years, {change}"
        f"{f', which {listed(faults)}' if faults else ''}. It is {wording.both_ways(plan.mean_unavailability)}."
    )


def _notes(problem: Problem, inputs: PlanInputs, month: int | None, optimum: Plan, crew: Plan) -> Iterator[str]:
    if month:
        yield f"The crew plan tests in {calendar.month_name[(month - 2) % 12 + 1]}, before the flood season."
    else:
        yield "No flood season is known, so the crew plan does not aim at one."
    if optimum.meets_limit and not crew.meets_limit:
        yield "No plan of whole months or years was found that meets the limit."
    elif optimum.meets_limit and crew.cost < optimum.cost:
        yield "The crew plan costs less than the optimum because it also moves the first dates."
    longer = (new for new, old in zip(crew.tests, problem.today, strict=True) if new.interval_years > old + INSTANT)
    if unbounded := [test.name for test in longer if test.code not in inputs.max_intervals_years]:
        yield f"Less often than today, with no maximum interval given: {listed(unbounded)}. Check what rules apply."
    if kept := [test.name for test in optimum.tests if not test.planned]:
        yield f"Kept at today's interval{'' if inputs.tests else ', for want of a cost'}: {listed(kept)}."
    if lapsing := [test.name for test in crew.tests if test.lapses]:
        yield f"Overdue under the crew plan, so the assessment credits none until one is recorded: {listed(lapsing)}."
    for test, timetable in zip(crew.tests, problem.outlook.schedules(), strict=True):
        longest = inputs.max_intervals_years.get(test.code)
        if longest and timetable.last_date and test.next_date:
            deadline = to_date(to_years(timetable.last_date) + longest)
            if test.next_date > deadline:
                yield f"{test.name} is due by {deadline} under its maximum interval: add one before the plan's first."
    if not problem.quick:
        yield "This site needed the slower, exact evaluation, so fewer plans were tried."
