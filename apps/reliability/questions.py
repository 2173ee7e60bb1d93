"""Questions about a site as a system. They are answered while the asker waits, so their size is bounded."""

import datetime as dt
import math
import time
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

from apps.assets.models import Site
from apps.description.nodes import TestType
from apps.description.scalars import Between, Code, Hours, Length, Share
from apps.description.scenarios import Flow
from apps.description.site import Site as SiteDescription
from apps.errors import InputError
from apps.inspections.selectors import describe
from apps.reliability.engine import system
from apps.reliability.engine.assessment import Assessor
from apps.reliability.engine.dormancy import Model
from apps.reliability.engine.history import History
from apps.reliability.engine.system.charting import Progress
from apps.reliability.engine.system.intervals import EFFICIENCIES
from apps.reliability.engine.system.ranking import MOST_CUT_SETS
from apps.reliability.selectors import live_outlook

MOST_YEARS = 100
COMPONENT_YEARS = 50  # as in the thesis's figures 5-1 and 5-2
_MOST_STEPS = 6000  # of a forecast: about one for each test, and two a year besides
_MOST_PART_STEPS = 1_500_000
_MOST_SECONDS = 20

Horizon = Annotated[float, Between(0.1, MOST_YEARS)]
Limit = Annotated[float, Between(0, 1, above=True)]


@dataclass(frozen=True, kw_only=True)
class Question:
    """By default the whole site, by its own logic, over the reference period from today."""

    node: Code | None = None
    model: Model = "condition"
    scenario: Code | None = None
    flow: Flow | None = None  # in the place of a flood's design flow
    years: Horizon | None = None
    as_of: dt.date | None = None


@dataclass(frozen=True, kw_only=True)
class CutSetQuestion(Question):
    listed: Annotated[int, Between(1, MOST_CUT_SETS)] = 25


@dataclass(frozen=True, kw_only=True)
class IntervalQuestion(Question):
    """By default the first test type that bears on the node, against the site's own limit."""

    test: Code | None = None
    limit: Limit | None = None  # of mean unavailability


@dataclass(frozen=True, kw_only=True)
class ComponentQuestion:
    node: Code
    model: Model = "condition"
    years: Horizon = COMPONENT_YEARS
    as_of: dt.date | None = None
    limit: Limit | None = None
    efficiencies: Annotated[tuple[Share, ...], Length(1, 8)] = EFFICIENCIES
    replace_at_age_years: Annotated[float, Between(0.1, 1000)] | None = None
    test_hours: Hours = 0
    repair_to: Annotated[int, Between(1, 5)] | None = None
    new: bool = False


@dataclass(frozen=True, kw_only=True)
class ComponentStudy:
    """`states` is there only for a structure with a six-state model."""

    performance: system.Performance
    intervals: system.IntervalStudy
    states: system.StateProbabilities | None = None


def focus_of(site: Site, question: Question) -> system.Focus:
    assessor = _assessor(site, question.as_of)
    if question.years:
        check_horizon(assessor.site, question.years)
    return system.Focus(
        assessor,
        question.node,
        model=question.model,
        scenario=question.scenario,
        years=question.years,
        flow=question.flow,
    )


def interval_study(site: Site, question: IntervalQuestion) -> system.IntervalStudy:
    focus = focus_of(site, question)
    test = question.test or next((each.code for each in tests_bearing_on(focus)), None)
    if test is None:
        raise InputError("test", f"no test type covers {focus.subject.label}; add one under Structure")
    return system.node_intervals(focus, test, limit=question.limit or _own_limit(site), progress=_deadline())


def component_study(site: Site, question: ComponentQuestion) -> ComponentStudy:
    assessor, code, years = _assessor(site, question.as_of), question.node, question.years
    performance = system.component_performance(assessor, code, model=question.model)
    handbook, states = assessor.site.hierarchy.nodes[code].handbook, None
    if (handbook and handbook.stages) or question.repair_to:
        check_horizon(assessor.site, years, parts=1)
        states = system.state_probabilities(assessor, code, years=years, repair_to=question.repair_to, new=question.new)
    intervals = system.component_intervals(
        assessor,
        code,
        model=question.model,
        years=years,
        limit=question.limit or _own_limit(site),
        efficiencies=question.efficiencies,
        replace_at_age_years=question.replace_at_age_years,
        test_hours=question.test_hours,
        new=question.new,
        progress=_deadline(),
    )
    return ComponentStudy(performance=performance, intervals=intervals, states=states)


def tests_bearing_on(focus: system.Focus) -> list[TestType]:
    """Those that can find a fault in a part that the node relies on."""
    parts = focus.assessor.history.parts
    rows = [parts.row[name] for name in focus.reached if name in parts.row]
    return [test for index, test in enumerate(focus.assessor.site.tests) if parts.efficiency[index, rows].any()]


def check_horizon(site: SiteDescription, years: float, *, parts: int | None = None) -> None:
    """The reference period is always allowed, since every assessment covers it."""
    steps = min(_MOST_STEPS, _MOST_PART_STEPS / (parts or len(site.hierarchy.components) or 1))
    longest = math.floor(steps / (2 + sum(1 / test.interval_years for test in site.tests)))
    if years > (most := max(longest, site.assumptions.reference_period_years)):
        raise InputError("years", f"must be at most {most:g} for a site with this many parts and tests, not {years:g}")


def _own_limit(site: Site) -> float | None:
    limit = site.availability_limit
    return round(1 - limit, 15) if limit and limit < 1 else None


def _assessor(site: Site, as_of: dt.date | None) -> Assessor:
    today = site.today
    if as_of is None or as_of == today:
        return live_outlook(site).assessor
    if as_of.year > today.year + MOST_YEARS:
        raise InputError("as_of", f"must be within {MOST_YEARS} years from now")
    return _assessor_on(site.pk, site.revision, site.changed_at, as_of)


@lru_cache(maxsize=2)
def _assessor_on(pk: int, revision: int, changed_at: dt.datetime, as_of: dt.date) -> Assessor:
    return Assessor(History(describe(Site(pk=pk)), as_of=as_of).advance_to(as_of))


def _deadline() -> Progress:
    end = time.monotonic() + _MOST_SECONDS

    def progress(share: float, doing: str) -> None:
        if share < 1 and time.monotonic() > end:
            raise InputError("years", f"this takes more than {_MOST_SECONDS} seconds; ask for fewer years")

    return progress
