"""The value types and checks that a study's inputs share."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Annotated

from apps.description.scalars import EARLIEST_YEAR, LATEST_YEAR, Between
from apps.errors import InputError

MAX_AGE_YEARS = 200
SUM_TOLERANCE = 1e-3  # lets three branches be typed as 0.333

Number = Annotated[float, Between(-1e15, 1e15)]
Year = Annotated[int, Between(EARLIEST_YEAR, LATEST_YEAR)]
Age = Annotated[int, Between(0, MAX_AGE_YEARS)]
Days = Annotated[float, Between(0, 3650)]
Factor = Annotated[float, Between(0, 1000, above=True)]
Count = Annotated[int, Between(1, 1_000_000)]


def about(label: str, help: str = "") -> dict[str, str]:
    """A field's metadata, from which the pages word its form control."""
    return {"label": label, "help": help} if help else {"label": label}


def entry(name: str, index: int, *inner: str) -> str:
    """The place of a list's entry, as `schema.load` words it."""
    return ", ".join([name, f"entry {index + 1}", *inner])


def require_total_of_one(place: str, probabilities: Iterable[float]) -> None:
    total = math.fsum(probabilities)
    if abs(total - 1) > SUM_TOLERANCE * (1 + 1e-9):
        raise InputError(place, f"the branch probabilities must add up to 1, not {total:g}")


def require_rising(place: str, values: Sequence[float], *inner: str) -> None:
    for index, (before, after) in enumerate(pairwise(values), start=1):
        if after <= before:
            raise InputError(entry(place, index, *inner), f"must be above the one before it, {before:g}, not {after:g}")


def require_one_each(place: str, values: Sequence[object], count: int, each: str) -> None:
    if len(values) != count:
        raise InputError(place, f"needs {count} values, one for each {each}, not {len(values)}")


def require_distinct(place: str, values: Iterable[object], inner: str) -> None:
    seen = set()
    for index, value in enumerate(values):
        if value in seen:
            raise InputError(entry(place, index, inner), f"'{value}' is given twice")
        seen.add(value)
