"""What the planning analyses share: progress reports, checked inputs and chart series."""

import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, TypeVar

import numpy as np

from apps.description import schema
from apps.description.scalars import Between
from apps.description.site import Site
from apps.errors import InputError
from apps.reliability.engine.history import History
from apps.reliability.engine.units import Floats, to_date

T = TypeVar("T")

Progress = Callable[[float, str], None]
"""Told the share done and what is under way. It may raise, which cancels the analysis."""

Money = Annotated[float, Between(0, 1e15)]
Horizon = Annotated[float, Between(0.1, 200)]

MOST_POINTS = 1500


@dataclass(frozen=True, kw_only=True)
class Curve:
    """A value through time. A date is given twice where the value jumps."""

    label: str
    dates: tuple[dt.date, ...] = ()
    values: tuple[float, ...] = ()


def curve(label: str, times: Floats, values: Floats) -> Curve:
    """A curve from the engine's samples. A long one keeps the lowest and highest sample of each stretch."""
    if len(times) > MOST_POINTS:
        kept = {0, len(times) - 1}
        for stretch in np.array_split(np.arange(len(times)), MOST_POINTS // 2 - 1):
            kept.update((stretch[values[stretch].argmin()], stretch[values[stretch].argmax()]))
        times, values = times[sorted(kept)], values[sorted(kept)]
    return Curve(label=label, dates=tuple(map(to_date, times.tolist())), values=rounded(values.tolist()))


def rounded(values: Iterable[float]) -> tuple[float, ...]:
    """Six significant digits, which is more than a chart shows and a third of the space to store."""
    return tuple(float(f"{value:.6g}") for value in values)


def checked(inputs: T) -> T:
    """The inputs held to the bounds in their annotations, however they were built."""
    return schema.load(type(inputs), schema.dump(inputs))


def stretch(progress: Progress | None, start: float = 0, end: float = 1) -> Progress:
    """A reporter for the part of a job that lies between two shares of the whole."""

    def report(share: float, doing: str) -> None:
        if progress:
            progress(start + (end - start) * min(share, 1), doing)

    return report


def replayed(site: Site, as_of: dt.date) -> History:
    return History(site, as_of=as_of).advance_to(as_of)


def require_in_service(site: Site, day: dt.date, place: str, codes: Iterable[str]) -> None:
    for code in codes:
        if code not in site.hierarchy.nodes:
            raise InputError(place, schema.unknown("node", code, site.hierarchy.nodes))
        if code not in site.hierarchy.in_service(day):
            raise InputError(place, f"{site.hierarchy.labels[code]} is not in service on {day}")


def require_tests(site: Site, place: str, codes: Iterable[str]) -> None:
    for code in codes:
        if code not in site.test_index:
            raise InputError(place, schema.unknown("test type", code, site.test_index))


def listed(names: Iterable[str], most: int = 5) -> str:
    """Names for a sentence: "A, B and C", or "A, B and 7 more"."""
    shown = list(names)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
