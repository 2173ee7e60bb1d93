"""The condition forecast: actual against expected, what is ageing faster, and when each node reaches CI 40."""

import datetime as dt
from dataclasses import dataclass
from typing import Annotated, Literal

from apps.description.scalars import Between, Code
from apps.description.site import Assumptions, Site
from apps.reliability import wording
from apps.reliability.engine.units import Floats, Mask, to_date

from ..common import Curve, Horizon, Progress, checked, curve, listed, require_in_service, stretch
from .availability import AvailabilityForecast, projected_availability
from .courses import Course, Courses, courses
from .projection import Projection

Step = Annotated[float, Between(0.25, 10)]
Ageing = Literal["faster", "slower", "as-expected"]

_MARGIN = 1.1  # the ratings must rule out the design pace by this factor before a part is called faster or slower


@dataclass(frozen=True, kw_only=True)
class ForecastInputs:
    years: Horizon = 50
    step_years: Step = 1  # between the points of a curve; the report's example uses 2
    node: Code | None = None  # the whole site when not given
    availability: bool = True  # also forecast availability, which gives the year in which the limit is crossed
    tests_resume: bool = False


@dataclass(frozen=True, kw_only=True)
class NodeForecast:
    """A year is None where the forecast ends first. One that has passed reads as the as-of year."""

    code: str
    label: str
    depth: int
    is_component: bool
    ci: float
    expected_ci: float
    ageing: Ageing  # a group is faster if any part under it is, and slower if all are
    pace: float | None = None  # of a component's fastest indicator; 2 is twice the design pace
    pace_indicator: str = ""
    threshold_year: int | None = None  # in which the CI reaches the end of design life, CI 40
    expected_threshold_year: int | None = None
    red_flag_year: int | None = None  # in which the first indicator under it falls below the red-flag CI
    actual: Curve
    expected: Curve
    projected: Curve


@dataclass(frozen=True, kw_only=True)
class ConditionForecast:
    site: str
    as_of: dt.date
    inputs: ForecastInputs
    assumptions: Assumptions
    summary: str
    nodes: tuple[NodeForecast, ...] = ()  # in outline order
    ageing_faster: tuple[str, ...] = ()  # codes of components, fastest first
    availability: AvailabilityForecast | None = None
    notes: tuple[str, ...] = ()


def forecast_condition(
    site: Site, as_of: dt.date, inputs: ForecastInputs, progress: Progress | None = None
) -> ConditionForecast:
    """Project every rated component through its states at the pace of its own history. TR-05-40, 4.6, 4.8 and 4.9."""
    inputs, tree = checked(inputs), site.hierarchy
    top = inputs.node or tree.root
    require_in_service(site, as_of, "node", [top])
    stretch(progress)(0, "Reading the site's history")
    projection = Projection(site, as_of)
    found = courses(projection, top, years=inputs.years, step=inputs.step_years, progress=stretch(progress, 0.1, 0.7))
    nodes = tuple(_node(projection, code, each) for code, each in found.items())
    faster = sorted(
        (node for node in nodes if node.pace and node.ageing == "faster"), key=lambda node: -(node.pace or 0)
    )
    availability = None
    if inputs.availability:
        availability = projected_availability(
            projection, top, years=inputs.years, tests_resume=inputs.tests_resume, progress=stretch(progress, 0.7, 1)
        )
    present = tree.in_service(as_of)
    unrated = [tree.labels[code] for code in tree.components_below(top) if code in present and code not in found]
    stretch(progress)(1, "Done")
    return ConditionForecast(
        site=site.code,
        as_of=as_of,
        inputs=inputs,
        assumptions=site.assumptions,
        summary=" ".join([_summary(site, nodes, faster), *([availability.summary] if availability else [])]),
        nodes=nodes,
        ageing_faster=tuple(node.code for node in faster),
        availability=availability,
        notes=(f"Not rated, so not projected: {listed(unrated)}.",) if unrated else (),
    )


def _node(projection: Projection, code: str, found: Courses) -> NodeForecast:
    tree, assumptions = projection.site.hierarchy, projection.site.assumptions
    actual, expected, projected = found
    lives = [projection.lives[each] for each in tree.components_below(code) if each in projection.lives]
    declines = [decline for life in lives for decline in life.declines.values()]
    ageing: Ageing = "as-expected"
    if any(decline.least > _MARGIN for decline in declines):
        ageing = "faster"
    elif all(decline.most < 1 / _MARGIN for decline in declines):
        ageing = "slower"
    pace, indicator = None, ""
    if life := projection.lives.get(code):
        fastest = max(life.declines, key=lambda each: (life.declines[each].least > _MARGIN, life.declines[each].pace))
        pace = life.declines[fastest].pace
        indicator = projection.history.condition(code).readings[fastest].track.indicator.name

    def drawn(label: str, course: Course) -> Curve:
        return curve(label, course.times, course.mean.round(2))

    return NodeForecast(
        code=code,
        label=tree.labels[code],
        depth=tree.depth(code),
        is_component=life is not None,
        ci=float(projected.mean[0]),
        expected_ci=float(expected.mean[abs(expected.times - projected.times[0]).argmin()]),
        ageing=ageing,
        pace=pace,
        pace_indicator=indicator,
        threshold_year=_first_year(projected.times, projected.mean <= assumptions.design_life_ci),
        expected_threshold_year=_first_year(expected.times, expected.mean <= assumptions.design_life_ci),
        red_flag_year=_first_year(projected.times, projected.lowest < assumptions.red_flag_ci),
        actual=drawn("Actual", actual),
        expected=drawn("Expected", expected),
        projected=drawn("Projected", projected),
    )


def _first_year(times: Floats, reached: Mask) -> int | None:
    return to_date(times[reached.argmax()]).year if reached.any() else None


def _summary(site: Site, nodes: tuple[NodeForecast, ...], faster: list[NodeForecast]) -> str:
    if not nodes:
        return "Nothing has been rated yet, so there is no condition to project."
    pace = "No component is ageing faster than expected."
    if faster:
        names = listed((node.label for node in faster), 3)
        pace = f"Ageing faster than expected: {wording.plural(len(faster), 'component')} ({names})."
    threshold = f"CI {site.assumptions.design_life_ci:g}"
    years = [(node.threshold_year, node.ci, node.label) for node in nodes if node.is_component and node.threshold_year]
    if not years:
        return f"{pace} None reaches {threshold} within the forecast."
    year, ci, label = min(years)
    if ci <= site.assumptions.design_life_ci:
        return f"{pace} {label} has already reached {threshold}."
    return f"{pace} The first to reach {threshold} is {label}, in {year}."
