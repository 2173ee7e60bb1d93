"""A site as it is, beside the same site with some changes."""

import datetime as dt
from dataclasses import dataclass
from typing import Annotated

from apps.description.scalars import Code, Length
from apps.description.site import Assumptions, Site
from apps.reliability import wording
from apps.reliability.engine.dormancy import Model
from apps.reliability.engine.schedule import interval_on

from ..common import Curve, Horizon, Progress, checked, curve, stretch
from ..outlook import Outlook
from .changes import Change, changed_site, described


@dataclass(frozen=True, kw_only=True)
class WhatIfInputs:
    changes: Annotated[tuple[Change, ...], Length(1, 200)]
    years: Horizon | None = None  # the reference period when not given
    model: Model = "condition"
    node: Code | None = None  # whose unavailability is shown; the whole site's when not given


@dataclass(frozen=True, kw_only=True)
class Case:
    mean_unavailability: float
    peak_unavailability: float
    meets_limit: bool | None = None  # None without a limit
    incomplete: bool
    yearly_test_cost: float
    curve: Curve


@dataclass(frozen=True, kw_only=True)
class WhatIfResult:
    site: str
    as_of: dt.date
    inputs: WhatIfInputs
    assumptions: Assumptions
    summary: str
    years: float
    limit: float | None = None  # on mean unavailability
    changes: tuple[str, ...]  # in words
    before: Case
    after: Case
    notes: tuple[str, ...] = ()


def try_changes(site: Site, as_of: dt.date, inputs: WhatIfInputs, progress: Progress | None = None) -> WhatIfResult:
    """Both cases assume that the test plan is followed, so they differ only by the changes."""
    inputs, report = checked(inputs), stretch(progress)
    years = inputs.years or site.assumptions.reference_period_years
    report(0, "Forecasting the site as it is")
    outlook = Outlook(site, as_of, inputs.model, inputs.node)
    copy = changed_site(site, as_of, inputs.changes, outlook.history)
    whole_site = outlook.node == site.hierarchy.root
    limit = 1 - site.availability_limit if site.availability_limit and whole_site else None
    before = _case("As it is", outlook, years, limit)
    report(0.5, "Forecasting the changes")
    # A node that was given a twin now sits in a pair, and the pair is what does its job.
    node = outlook.node
    while (parent := copy.hierarchy.nodes[node].parent) and parent not in site.hierarchy.nodes:
        node = parent
    after = _case("With the changes", Outlook(copy, as_of, inputs.model, node), years, limit)
    notes = outlook.notes()
    if any(change.kind == "twin" and not change.common_share for change in inputs.changes):
        notes.insert(0, "Outside a common-cause group a twin fails independently of its original, which flatters it.")
    report(1, "Done")
    return WhatIfResult(
        site=site.code,
        as_of=as_of,
        inputs=inputs,
        assumptions=site.assumptions,
        summary=(
            f"Over the next {years:g} years, with the changes: {wording.both_ways(after.mean_unavailability)}. "
            f"As it is: {wording.both_ways(before.mean_unavailability)}."
        ),
        years=years,
        limit=limit,
        changes=tuple(described(site, change) for change in inputs.changes),
        before=before,
        after=after,
        notes=tuple(notes),
    )


def _case(label: str, outlook: Outlook, years: float, limit: float | None) -> Case:
    forecast = outlook.forecast(years)
    values = outlook.values(forecast)
    mean = min(float(values @ forecast.weights), 1)
    return Case(
        mean_unavailability=mean,
        peak_unavailability=float(values.max()),
        meets_limit=None if limit is None else mean <= limit,
        incomplete=bool(outlook.missing()),
        yearly_test_cost=sum(test.cost / interval_on(test, outlook.as_of) for test in outlook.site.tests),
        curve=curve(label, forecast.times, values),
    )
