"""The band of uncertainty around a trend."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from apps.presentation.blocks import Block, Bullets, Cell, Column, Figure, Figures, Heading, Note, Table, Text
from apps.presentation.charts import Axis, Chart, Rule, Series, day_number
from apps.presentation.text import day
from apps.reliability import wording
from apps.reliability.engine.system import UncertaintyBand
from apps.reliability.engine.system.bands import Spread
from apps.reliability.presenting.system import words

OFF_CENTRE = (
    "The assessed figure already averages over the doubt in each rating, and a few bad draws dominate that average. "
    "So it usually shows more unavailability than the median draw, and can lie near the band's worse edge or beyond it."
)


@dataclass(frozen=True, kw_only=True)
class BandResult:
    """The band, and what it lies around: `assessed` on each date of its trend, and `unavailability` on `days`."""

    band: UncertaintyBand
    reference_period_years: float
    availability_limit: float | None = None
    assessed: tuple[float, ...]
    days: tuple[float, ...]
    unavailability: tuple[float, ...]


def trend_band(trend: Sequence[Spread], confidence: float) -> Series:
    """For an availability chart. A single date has no area, so it gets a bar through its median."""
    name, days = _middle(confidence), [day_number(each.date) for each in trend]
    low, high = [each.low for each in trend], [each.high for each in trend]
    if len(trend) == 1:
        return Series(name, days, [trend[0].median], "points", low, high, colour=2)
    return Series(name, days, high, "band", low, colour=0)


def band_blocks(result: BandResult) -> Iterator[Block]:
    band, period = result.band, words.years(result.reference_period_years)
    subject, now = band.subject, band.trend[-1]
    yield Text(
        f"{subject.label}, {words.MODELS[subject.model].lower()}. In {band.uncertainty.confidence * 100:g}% of "
        f"{band.uncertainty.draws:,} draws, availability over the {period} from {day(now.date)} lies between "
        f"{wording.availability(now.high)} and {wording.availability(now.low)}.",
        "lead",
    )
    yield from words.caveats(subject)
    named = {
        "As assessed": result.assessed[-1],
        "Worse edge": now.high,
        "Median draw": now.median,
        "Better edge": now.low,
    }
    yield Figures([Figure(label, wording.availability(value), wording.odds(value)) for label, value in named.items()])
    yield Note(OFF_CENTRE, title="Why the line is not in the middle.")
    yield from _charts(result, period)
    yield Table(
        title="Availability on each date",
        columns=["Date", *(Column(title, True) for title in named)],
        rows=[
            [
                Cell(day(each.date), each.date),
                *(Cell(wording.availability(it), 1 - it) for it in (assessed, each.high, each.median, each.low)),
            ]
            for each, assessed in zip(band.trend[::-1], result.assessed[::-1], strict=True)
        ],
    )
    yield Heading("What was sampled")
    yield Bullets(band.sampled or ["Nothing."])
    yield Text(
        "The error factors are assumptions, since the publications give none. Weibull shapes, common-cause factors "
        "and the logic are not sampled, so the band is not a calibration.",
        "small",
    )


def _charts(result: BandResult, period: str) -> Iterator[Chart]:
    band, limit = result.band, result.availability_limit
    rules = [Rule(f"Limit {wording.limit(limit)}", y=1 - limit, limit=True)] if limit and limit < 1 else []
    dates, confidence = [day_number(each.date) for each in band.trend], band.uncertainty.confidence
    if len(dates) > 1:
        yield Chart(
            title="The trend and its band",
            description=f"Higher is better. The mean over the {period} ahead, at each inspection and on the last day.",
            x=Axis(scale="date"),
            y=Axis(scale="availability"),
            series=[
                trend_band(band.trend, confidence),
                Series("Median draw", dates, [each.median for each in band.trend], "dotted", colour=6),
                Series("As assessed", dates, result.assessed, "line-points", colour=0),
            ],
            rules=rules,
        )
    yield Chart(
        title="Availability on the day, and its band",
        description="Higher is better. From the first record to the end of the forecast.",
        x=Axis(scale="date"),
        y=Axis(scale="availability"),
        series=[
            Series(_middle(confidence), band.days, band.high, "band", band.low, colour=0),
            Series("As assessed", result.days, result.unavailability, "thin", colour=6),
        ],
        rules=rules,
        forecast_from=dates[-1],
    )


def _middle(confidence: float) -> str:
    return f"Middle {confidence * 100:g}% of draws"
