"""Charts as data. `static/js/chart/` draws them in pages, and `apps.presentation.pdf` in PDFs."""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

# "availability" takes unavailabilities, and draws them by their nines (90%, 99%, 99.9%) so that up is better.
# "date" takes days since 1970. "percent" takes shares. "category" takes positions in the axis's `categories`.
Scale = Literal["linear", "log", "percent", "date", "availability", "category"]
Style = Literal["line", "thin", "dashed", "dotted", "step", "points", "line-points", "bars", "band"]

# Each has at least 3:1 contrast with white. A series takes the next one unless it names its own by position.
COLOURS = ("#0b5cad", "#b45309", "#0f766e", "#7e3aa8", "#be185d", "#4d7c0f", "#475569", "#0e7490")
LIMIT_COLOUR = "#b42318"

_EPOCH = dt.date(1970, 1, 1)


@dataclass(frozen=True)
class Axis:
    label: str = ""
    scale: Scale = "linear"
    low: float | None = None  # each end fits the data unless given
    high: float | None = None
    categories: Sequence[str] = ()


@dataclass(frozen=True)
class Series:
    """A `None` or NaN in `y` is a gap. A band fills from `low` to `y`; on points, `low` and `high` draw an interval."""

    name: str
    x: Sequence[float]
    y: Sequence[float | None]
    style: Style = "line"
    low: Sequence[float] = ()
    high: Sequence[float] = ()
    labels: Sequence[str] = ()  # one for each point
    colour: int | None = None


@dataclass(frozen=True)
class Rule:
    """A labelled line across the chart, at one x or one y."""

    label: str
    x: float | None = None
    y: float | None = None
    limit: bool = False


@dataclass(frozen=True)
class Event:
    """A mark along the x axis, such as an inspection. Each `kind` gets its own symbol and one entry in the legend."""

    x: float
    kind: str
    label: str = ""


@dataclass(frozen=True, kw_only=True)
class Chart:
    title: str
    description: str  # what it shows, for those who cannot see it; also its caption
    x: Axis
    y: Axis
    series: Sequence[Series]
    rules: Sequence[Rule] = ()
    events: Sequence[Event] = ()
    forecast_from: float | None = None  # the x beyond which it is shaded as a forecast
    short: bool = False

    def colour_of(self, position: int) -> str:
        own = self.series[position].colour
        return COLOURS[(position if own is None else own) % len(COLOURS)]

    def data(self) -> dict[str, Any]:
        """What the script draws, ready for JSON."""
        return {
            "description": f"{self.title}. {self.description}",
            "x": vars(self.x) | {"categories": list(self.x.categories)},
            "y": vars(self.y) | {"categories": list(self.y.categories)},
            "series": [
                {"name": each.name, "style": each.style, "labels": list(each.labels), "colour": self.colour_of(index)}
                | {name: _finite(getattr(each, name)) for name in ("x", "y", "low", "high")}
                for index, each in enumerate(self.series)
            ],
            "rules": [vars(rule) for rule in self.rules],
            "events": [vars(event) for event in self.events],
            "forecastFrom": self.forecast_from,
            "short": self.short,
        }


def day_number(day: dt.date) -> int:
    """A date's place on a date axis."""
    return (day - _EPOCH).days


def _finite(values: Iterable[float | None]) -> list[float | None]:
    return [float(value) if value is not None and math.isfinite(value) else None for value in values]
