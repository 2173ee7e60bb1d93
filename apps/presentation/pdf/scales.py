"""How each kind of axis places values, picks its ticks and words them, as `static/js/chart/scales.js` does."""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import dataclass

from apps.presentation.charts import Axis, day_number
from apps.presentation.text import day

Tick = tuple[float, str]

_MOST_DECADES = 6  # of an availability axis, whose sawtooth touches 100%
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600)
_FIRST_DAY, _LAST_DAY = day_number(dt.date.min), day_number(dt.date.max)


@dataclass(frozen=True)
class Span:
    """An axis with its two ends, in the coordinates that are drawn linearly."""

    axis: Axis
    low: float
    high: float

    def share(self, value: float) -> float:
        """How far along the axis a value lies: 0 to 1 if it is in view."""
        return (coordinate(self.axis, value) - self.low) / (self.high - self.low)

    def ticks(self, count: int) -> list[Tick]:
        low, high = self.low, self.high
        match self.axis.scale:
            case "date":
                return _date_ticks(low, high, count) if low >= _FIRST_DAY and high <= _LAST_DAY else []
            case "category":
                names = dict(enumerate(self.axis.categories))
                return [(at, names[round(at)]) for at in _steps(low, high, count * 1.5, 1) if round(at) in names]
            case "log":
                return [(at, number(at)) for at in _decades(low, high, count)]
            case "availability":
                return [(at, _availability(at)) for at in _decades(-high, -low, count)]
            case "percent":
                return [(at, f"{number(at * 100, 7)}%") for at in _steps(low, high, count)]
        return [(at, number(at, 9)) for at in _steps(low, high, count)]


def coordinate(axis: Axis, value: float) -> float:
    if axis.scale not in ("log", "availability"):
        return value
    return math.log10(max(value, 1e-300)) * (1 if axis.scale == "log" else -1)


def usable(axis: Axis, value: float) -> bool:
    return value > 0 or axis.scale not in ("log", "availability")


def span(axis: Axis, values: Iterable[float | None], margin: float) -> Span:
    """The ends that the axis is given, or else enough for `values`."""
    places = [coordinate(axis, value) for value in values if value is not None and usable(axis, value)]
    low, high = (min(places), max(places)) if places else (0, 1)
    extra = (high - low or (30 if axis.scale == "date" else abs(high)) or 1) * margin
    ends, given = (low if low == 0 else low - extra, high + extra), (axis.low, axis.high)
    if axis.scale == "availability":
        ends = (math.floor(low * 2) / 2, min(math.floor(high) + 1, math.floor(low) + _MOST_DECADES))
        given = (axis.high, axis.low)
    low, high = (end if own is None else coordinate(axis, own) for end, own in zip(ends, given, strict=True))
    return Span(axis, low, high) if low < high else Span(axis, low - 1, low + 1)


def number(value: float, digits: int = 4) -> str:
    size = abs(value)
    if size and not 1e-4 <= size < 1e13:
        mantissa, exponent = f"{value:.2e}".split("e")
        factor = "" if float(mantissa) == 1 else f"{float(mantissa):g} × "
        return f"{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    if size >= 1e6:
        return f"{_plain(value / 1e6, digits, ',')} M"
    return _plain(value, digits, "," if size >= 1e4 else "")


def _plain(value: float, digits: int, grouping: str) -> str:
    return f"{float(f'{value:.{digits}g}'):{grouping}.9f}".rstrip("0").rstrip(".")


def _availability(unavailability: float) -> str:
    """Rounded down, so that it never flatters."""
    places = min(11, max(1, 1 - math.floor(math.log10(unavailability * 100))))
    missing = math.ceil(unavailability * 100 * 10**places - 1e-6) / 10**places
    return f"{100 - missing:.{places}f}".rstrip("0").rstrip(".") + "%"


def _steps(low: float, high: float, count: float, least: float = 0) -> list[float]:
    rough = (high - low) / count
    power = 10.0 ** math.floor(math.log10(rough))
    step = max(least, next((each * power for each in (1, 2, 5) if each * power >= rough), 10 * power))
    return [index * step for index in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def _decades(low: float, high: float, count: int) -> list[float]:
    if high - low < 0.7:
        return _steps(10**low, 10**high, count)
    factors = (1, 2, 5) if (high - low) * 3 <= count else (1,)
    powers = _steps(math.floor(low), math.ceil(high), 99 if len(factors) > 1 else count, 1)
    ticks = [float(f"{factor}e{round(power)}") for power in powers for factor in factors]
    return [tick for tick in ticks if tick > 0 and low - 1e-9 <= math.log10(tick) <= high + 1e-9]


def _date(days: float) -> dt.date:
    return dt.date.fromordinal(math.floor(days) - _FIRST_DAY + 1)


def _date_ticks(low: float, high: float, count: int) -> list[Tick]:
    if high - low < 15 * count:
        return [(at, day(_date(at))) for at in _steps(low, high, count * 0.8, 1)]
    step = next((each for each in _MONTH_STEPS if each >= (high - low) / 30.44 / count), 1200)
    months = range(_date(low).year * 12 // step * step, (_date(high).year + 1) * 12, step)
    firsts = [dt.date(month // 12, month % 12 + 1, 1) for month in months if month >= 12]
    words = 2 if step < 12 else 1
    ticks = [(float(day_number(first)), " ".join(day(first).split()[-words:])) for first in firsts]
    return [tick for tick in ticks if low <= tick[0] <= high]
