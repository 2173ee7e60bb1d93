"""A site's trend in the space of a word. Like the charts, it plots nines, so up is better."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from apps.reliability import wording

WIDTH, HEIGHT = 120, 40
_MARGIN = 4
_MOST_NINES = 7


@dataclass(frozen=True)
class Sparkline:
    points: str  # of an SVG polyline
    end_x: float
    end_y: float
    limit_y: float | None
    label: str


def sparkline(trend: Sequence[Sequence[float]], availability_limit: float | None) -> Sparkline | None:
    """Its height spans a factor of ten at least, so that a small wobble stays small. One day makes no trend."""
    if not trend or trend[0][0] == trend[-1][0]:
        return None
    first, last = trend[0][0], trend[-1][0]
    nines = [_nines(value) for _, value in trend]
    limit = [_nines(1 - availability_limit)] if availability_limit and availability_limit < 1 else []
    low, high = min(nines + limit), max(nines + limit)

    def y(value: float) -> float:
        return round(HEIGHT / 2 - (value - (low + high) / 2) / max(high - low, 1) * (HEIGHT - 2 * _MARGIN), 1)

    xs = [round(_MARGIN + (day - first) / (last - first) * (WIDTH - 2 * _MARGIN), 1) for day, _ in trend]
    years = (last - first) / 365.25
    span = f"{years:.0f} years" if years >= 1.5 else wording.plural(int(last - first), "day")
    return Sparkline(
        points=" ".join(f"{x},{y(value)}" for x, value in zip(xs, nines, strict=True)),
        end_x=xs[-1],
        end_y=y(nines[-1]),
        limit_y=y(limit[0]) if limit else None,
        label=f"From {wording.availability(trend[0][1])} to {wording.availability(trend[-1][1])} over {span}",
    )


def direction(worsening: float | None) -> str:
    """In words, from the chance of failure over what it was a year ago. A tenth either way is steady."""
    if worsening is None:
        return ""
    return "Worse than a year ago" if worsening > 1.1 else "Better than a year ago" if worsening < 0.9 else "Steady"


def _nines(unavailability: float) -> float:
    return -math.log10(max(unavailability, 10**-_MOST_NINES))
