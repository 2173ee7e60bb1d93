"""Charts and labelled figures as plain data, for pages and reports to draw."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True, kw_only=True)
class Series:
    label: str
    x: tuple[float, ...] = ()  # empty where the chart has categories
    y: tuple[float, ...]
    low: tuple[float, ...] = ()  # a band around y, where there is one
    high: tuple[float, ...] = ()
    style: Literal["line", "points"] = "line"


@dataclass(frozen=True, kw_only=True)
class Chart:
    """Bars have one value per category in each series. A tornado's bars run sideways from its baseline."""

    code: str
    title: str
    kind: Literal["lines", "bars", "stacked-bars", "tornado"] = "lines"
    x_label: str = ""
    y_label: str
    categories: tuple[str, ...] = ()
    series: tuple[Series, ...]
    baseline: float = 0
    log_scale: bool = False  # the values span orders of magnitude, and all are above 0
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Fact:
    label: str
    value: float
    unit: str = ""


def floats(values: ArrayLike) -> tuple[float, ...]:
    return tuple(np.asarray(values, dtype=float).tolist())


def line(label: str, x: ArrayLike, y: ArrayLike, low: ArrayLike = (), high: ArrayLike = ()) -> Series:
    return Series(label=label, x=floats(x), y=floats(y), low=floats(low), high=floats(high))


def points(label: str, x: ArrayLike, y: ArrayLike) -> Series:
    return Series(label=label, x=floats(x), y=floats(y), style="points")


def bars(label: str, y: ArrayLike) -> Series:
    return Series(label=label, y=floats(y))
