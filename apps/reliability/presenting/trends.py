"""Availability and condition over time."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from apps.presentation.charts import Axis, Chart, Event, Rule, Series, day_number
from apps.reliability import wording
from apps.reliability.engine.trend import Curve

CONDITION_COLOUR, HANDBOOK_COLOUR, POINT_COLOUR = 0, 1, 6
_BAND = (
    " The band is the spread of that mean when ratings and handbook figures are sampled, at each inspection. "
    "The line averages over the doubt in each rating, which a few bad draws dominate, so it tends to the worse side."
)


class Point(NamedTuple):
    """One node in one assessment."""

    date: dt.date
    inspected: bool
    mean_unavailability: float
    handbook_mean_unavailability: float
    ci_mean: float | None


def availability_chart(
    points: Sequence[Point],
    curve: Curve,
    *,
    today: dt.date,
    years: float,
    limit: float | None = None,
    events: Iterable[Event] = (),
    bands: Sequence[Series] = (),
) -> Chart:
    """The mean as each assessment gave it, over the condition model's sawtooth and its forecast."""
    days = [day_number(point.date) for point in points]
    style = "step" if len(points) > 1 else "points"
    means = [
        Series(name, days, [getattr(point, field) for point in points], style, colour=colour)  # type: ignore[arg-type]
        for name, field, colour in [
            (f"{years:g}-year mean, handbook model", "handbook_mean_unavailability", HANDBOOK_COLOUR),
            (f"{years:g}-year mean, condition model", "mean_unavailability", CONDITION_COLOUR),
        ]
    ]
    on_the_day = Series("On the day", curve["days"], curve["unavailability"], "thin", colour=POINT_COLOUR)
    return Chart(
        title="Availability",
        description=(
            "Higher is better, and each further 9 means ten times fewer failures. The thin line falls while "
            f"faults gather unseen and jumps at each test. Each heavy line is the mean over the {years:g} years ahead, "
            "as it was assessed on that date." + _BAND * bool(bands)
        ),
        x=Axis(scale="date"),
        y=Axis(scale="availability"),
        series=[*bands, on_the_day, *(each for each in means if any(each.y))],
        rules=[Rule(f"Limit {wording.limit(limit)}", y=1 - limit, limit=True)] if limit and limit < 1 else [],
        events=[*(Event(day_number(point.date), "Inspection") for point in points if point.inspected), *events],
        forecast_from=day_number(today),
    )


def ci_chart(points: Sequence[Point], *, red_flag_ci: float) -> Chart | None:
    """There is none until something has been rated."""
    rated = [point for point in points if point.ci_mean is not None]
    if not rated:
        return None
    changes = [now for was, now in zip([None, *rated], rated, strict=False) if not was or was.ci_mean != now.ci_mean]
    shown = changes if changes[-1] is rated[-1] else [*changes, rated[-1]]
    days, values = [day_number(point.date) for point in shown], [point.ci_mean for point in shown]
    return Chart(
        title="Condition index",
        description="From 100, as new, to 0, failed. It is a weighted average, so it can hide one bad part.",
        x=Axis(scale="date"),
        y=Axis(low=0, high=100),
        series=[Series("CI", days, values, "step" if len(shown) > 1 else "points")],
        rules=[Rule(f"Red flag below {red_flag_ci:g}", y=red_flag_ci, limit=True)],
        short=True,
    )


def action_events(actions: Iterable[tuple[dt.date, str, str]], labels: Mapping[str, str]) -> list[Event]:
    """Marks for repairs and failed tests, from (date, kind of record, node)."""
    names = {"repair": "Repair", "test": "Failed test"}
    return [
        Event(day_number(date), names[kind], ": ".join(filter(None, [names[kind], labels.get(node)])))
        for date, kind, node in actions
    ]
