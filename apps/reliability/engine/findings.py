"""What stands behind a headline: the parts that cost the most, the open warnings, and what the last inspection changed.

These are plain values that `schema` can store and load.
"""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from .assessment import Assessment, Assessor
from .condition import Condition, Reading
from .forecast import forecast
from .history import History
from .schedule import schedules
from .units import to_date, to_years

MOST_DRIVERS = 10


@dataclass(frozen=True, kw_only=True)
class Driver:
    code: str  # of a node, or of a common-cause group
    label: str
    cost: float  # by how much mean unavailability would fall were the part perfect
    share: float  # the cost over the whole; shares of redundant parts add up to more than 1
    reason: str
    out_of_action: bool = False
    common_cause: bool = False


@dataclass(frozen=True, kw_only=True)
class RedFlag:
    code: str
    label: str
    indicator: str
    state: str
    ci_range: str
    ci_mean: float
    rated_on: dt.date
    comment: str
    failed: bool


@dataclass(frozen=True, kw_only=True)
class FailedTest:
    code: str
    label: str
    test: str
    date: dt.date
    comment: str
    record: str


@dataclass(frozen=True, kw_only=True)
class TestStatus:
    __test__ = False  # not for pytest

    code: str
    name: str
    interval_years: float
    last: dt.date | None = None
    due: dt.date | None = None
    components: int
    lapsed_components: int


@dataclass(frozen=True, kw_only=True)
class Change:
    code: str
    label: str
    indicator: str
    direction: Literal["worse", "better", "first", "not-applicable"]
    before: str
    after: str
    comment: str
    cost_before: float  # the component's cost in mean unavailability without the inspection, and with it
    cost_after: float


@dataclass(frozen=True, kw_only=True)
class InspectionEffect:
    """The headline on the day of an inspection, had it not been made and as it was. Changes come costliest first."""

    date: dt.date
    previous: dt.date | None = None
    before: float
    after: float
    ratings: int
    changes: tuple[Change, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Part:
    code: str
    label: str


@dataclass(frozen=True, kw_only=True)
class Findings:
    as_of: dt.date
    years: float
    drivers: tuple[Driver, ...] = ()
    red_flags: tuple[RedFlag, ...] = ()
    failed_tests: tuple[FailedTest, ...] = ()
    tests: tuple[TestStatus, ...] = ()
    missing: tuple[Part, ...] = ()  # neither rated nor in the handbook
    unrated: tuple[Part, ...] = ()  # on their handbook curves
    without_handbook: tuple[Part, ...] = ()
    indicators_never_rated: int = 0  # of components that have other ratings
    inspection_due: dt.date | None = None  # for the component that has waited longest
    last_inspection: InspectionEffect | None = None

    @property
    def lapsed_tests(self) -> list[TestStatus]:
        return [test for test in self.tests if test.lapsed_components]


def findings(assessor: Assessor, assessment: Assessment, last_inspection: InspectionEffect | None) -> Findings:
    history, site = assessor.history, assessor.site
    labels = site.hierarchy.labels
    rated = {code: history.condition(code) for code, result in assessment.nodes.items() if result.basis == "rated"}
    oldest = min((condition.date for condition in rated.values() if condition.date), default=None)

    def parts(codes: list[str]) -> tuple[Part, ...]:
        return tuple(Part(code=code, label=labels[code]) for code in codes)

    return Findings(
        as_of=assessment.as_of,
        years=assessment.years,
        drivers=drivers(assessor, assessment, site.hierarchy.root),
        red_flags=tuple(sorted(_red_flags(history, rated), key=lambda flag: flag.ci_mean)),
        failed_tests=tuple(
            FailedTest(
                code=code,
                label=labels[code],
                test=site.test_index[test.test].name,
                date=test.date,
                comment=test.comment,
                record=test.id or "",
            )
            for code, test in history.failed_tests
            if code in assessment.nodes
        ),
        tests=tuple(
            TestStatus(
                code=each.test.code,
                name=each.test.name,
                interval_years=each.interval_years,
                last=each.last_date,
                due=each.due_date,
                components=int(each.applies.sum()),
                lapsed_components=int(each.lapsed.sum()),
            )
            for each in schedules(history)
        ),
        missing=parts(assessor.missing("condition")),
        unrated=parts([code for code, result in assessment.nodes.items() if result.basis == "handbook"]),
        without_handbook=parts(assessor.missing("handbook")),
        indicators_never_rated=sum(len(never_rated(history, code)) for code in rated),
        inspection_due=to_date(to_years(oldest) + site.inspection_interval_years) if oldest else None,
        last_inspection=last_inspection,
    )


def never_rated(history: History, code: str) -> list[str]:
    """The indicators of a component's table that have neither a rating nor the mark "not applicable"."""
    ref, condition = history.site.hierarchy.nodes[code].table, history.condition(code)
    indicators = history.site.table_index[ref].by_code if ref else {}
    return [each for each in indicators if each not in condition.readings and each not in condition.not_applicable]


def drivers(assessor: Assessor, assessment: Assessment, target: str) -> tuple[Driver, ...]:
    """What costs the target most. Parts out of action lead: where two stop a gate, mending one gains nothing."""
    history = assessor.history
    total, costs = assessor.costs(assessment.forecasts["condition"], target)
    held = history.models["condition"].held
    shared = assessor.logic().shared
    labels = history.site.hierarchy.labels

    def driver(code: str, label: str, cost: float, reason: str, **marks: bool) -> Driver:
        share = min(max(cost, 0) / total, 1) if total else 0
        return Driver(code=code, label=label, cost=max(cost, 0), share=share, reason=reason, **marks)

    found = [
        driver(code, labels[code], cost, _reason(history, code), out_of_action=bool(held[history.parts.row[code]]))
        for code, cost in costs.items()
        if code not in shared
    ]
    for group in history.site.common_causes:
        cost = sum(costs.get(event, 0) for event, (owner, _, _) in shared.items() if owner is group)
        found.append(driver(group.code, group.name, cost, "Like parts can fail together", common_cause=True))
    ranked = sorted(found, key=lambda each: (not each.out_of_action, -each.cost, each.label))
    return tuple(each for each in ranked if each.cost > 0 or each.out_of_action)[:MOST_DRIVERS]


def inspection_effect(
    assessor: Assessor, assessment: Assessment, without: History, *, previous: dt.date | None
) -> InspectionEffect:
    """Compare an inspection day's assessment with the history `without` that day's inspections."""
    history, labels = assessor.history, assessor.site.hierarchy.labels
    after, costs_after = assessor.costs(assessment.forecasts["condition"])
    before, costs_before = assessor.costs(forecast(without, "condition", assessment.years))
    changes = []
    count = 0
    for code in (each for each in history.site.hierarchy.components if each in assessment.nodes):
        old, new = without.condition(code).readings, history.condition(code).readings
        count += sum(reading.track.rated_on == history.date for reading in new.values())
        for indicator in {**old, **new}:
            was, now = old.get(indicator), new.get(indicator)
            direction = _direction(was, now)
            if direction and (direction != "first" or (now and now.mean < history.site.assumptions.red_flag_ci)):
                changes.append(
                    Change(
                        code=code,
                        label=labels[code],
                        indicator={**old, **new}[indicator].track.indicator.name,
                        direction=direction,
                        before=_state(was) if was else "Not rated",
                        after=_state(now) if now else "Not applicable",
                        comment=now.track.rating.comment if now else "",
                        cost_before=costs_before.get(code, 0),
                        cost_after=costs_after.get(code, 0),
                    )
                )
    changes.sort(
        key=lambda change: (change.direction not in ("worse", "first"), -abs(change.cost_after - change.cost_before))
    )
    return InspectionEffect(
        date=history.date,
        previous=previous,
        before=min(before, 1),
        after=min(after, 1),
        ratings=count,
        changes=tuple(changes),
    )


def _direction(
    was: Reading | None, now: Reading | None
) -> Literal["worse", "better", "first", "not-applicable"] | None:
    if was is None or now is None:
        return "first" if now else "not-applicable"
    if (was.track.state.code, was.track.state.ci) == (now.track.state.code, now.track.state.ci):
        return None
    return "better" if now.band.severity < was.band.severity else "worse"


def _state(reading: Reading) -> str:
    return f"{reading.track.state.label} (CI {reading.track.state.ci_label})"


def _reason(history: History, code: str) -> str:
    for blamed, test in history.failed_tests:
        if blamed == code:
            return f"Failed a test on {test.date}: {history.site.test_index[test.test].name}"
    readings = history.condition(code).readings.values()
    if not readings:
        return "Not rated, so its handbook curve applies"
    worst = max(readings, key=lambda reading: (reading.band.failed, reading.hazard))
    return f"{worst.track.indicator.name}: {_state(worst)}"


def _red_flags(history: History, rated: Mapping[str, Condition]) -> Iterator[RedFlag]:
    for code, condition in rated.items():
        for reading in condition.readings.values():
            if reading.mean < history.site.assumptions.red_flag_ci:
                track = reading.track
                yield RedFlag(
                    code=code,
                    label=history.site.hierarchy.labels[code],
                    indicator=track.indicator.name,
                    state=track.state.label,
                    ci_range=track.state.ci_label,
                    ci_mean=reading.mean,
                    rated_on=track.rated_on,
                    comment=track.rating.comment,
                    failed=reading.band.failed,
                )
