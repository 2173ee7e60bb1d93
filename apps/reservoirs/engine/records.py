"""A daily inflow record, its gaps, and the whole years that can be cut from it."""

import datetime as dt
import itertools
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from apps.description.scalars import Length, Line
from apps.errors import InputError
from apps.reliability.engine.units import Floats

from .inputs import Flow
from .units import DAYS, Units

MAX_DAYS = 110_000  # 300 years


@dataclass(frozen=True, kw_only=True)
class Spell:
    """Mean flows on days that follow one another."""

    start: dt.date
    flows: Annotated[tuple[Flow, ...], Length(1, MAX_DAYS)]

    @property
    def end(self) -> dt.date:
        return self.start + dt.timedelta(days=len(self.flows) - 1)


@dataclass(frozen=True, kw_only=True)
class Gap:
    first: dt.date
    last: dt.date

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def __str__(self) -> str:
        return str(self.first) if self.days == 1 else f"{self.first} to {self.last} ({self.days:,} days)"


@dataclass(frozen=True, kw_only=True)
class InflowRecord:
    name: Line = ""
    units: Units
    synthetic: bool = False  # invented data
    spells: Annotated[tuple[Spell, ...], Length(1, MAX_DAYS)]
    notes: tuple[str, ...] = ()  # what the reader did with odd rows

    def check(self) -> None:
        for before, after in itertools.pairwise(self.spells):
            if after.start <= before.end:
                raise InputError("spells", f"the spell from {after.start} starts before the one before it ends")
        if (self.end - self.start).days >= MAX_DAYS:
            raise InputError("", f"the record runs from {self.start} to {self.end}; the most is 300 years")

    @property
    def start(self) -> dt.date:
        return self.spells[0].start

    @property
    def end(self) -> dt.date:
        return self.spells[-1].end

    @property
    def gaps(self) -> list[Gap]:
        day = dt.timedelta(days=1)
        pairs = itertools.pairwise(self.spells)
        return [Gap(first=one.end + day, last=other.start - day) for one, other in pairs if other.start > one.end + day]

    @property
    def gap_report(self) -> str:
        gaps, span = self.gaps, f"{self.start} to {self.end}"
        if not gaps:
            return f"The record runs from {span}, with no gaps."
        longest = sorted(gaps, key=lambda gap: -gap.days)[:5]
        missing = sum(gap.days for gap in gaps)
        count = "1 gap" if len(gaps) == 1 else f"{len(gaps):,} gaps"
        listed = "; ".join(str(gap) for gap in gaps if gap in longest)
        return (
            f"The record runs from {span} and lacks {missing:,} of its days, in {count}"
            f"{'. The longest' if len(gaps) > len(longest) else ''}: {listed}."
        )


@dataclass(frozen=True)
class Years:
    flows: Floats  # (years, DAYS)
    starts: list[dt.date]
    left_out: list[dt.date]
    filled_days: int


def whole_years(record: InflowRecord, as_of: dt.date, *, fill_gap_days: int) -> Years:
    """The 365 days from each anniversary of `as_of`. Short gaps are bridged; a year with a longer one is left out."""
    flows = np.full((record.end - record.start).days + 1, np.nan)
    for spell in record.spells:
        first = (spell.start - record.start).days
        flows[first : first + len(spell.flows)] = spell.flows
    missing = np.isnan(flows)
    for gap in record.gaps:
        if gap.days <= fill_gap_days:
            before = (gap.first - record.start).days - 1
            after = before + gap.days + 1
            flows[before : after + 1] = np.linspace(flows[before], flows[after], gap.days + 2)
    rows, starts, left_out, filled = [], [], [], 0
    for year in range(record.start.year, record.end.year + 1):
        start = dt.date(year, as_of.month, 1) + dt.timedelta(days=as_of.day - 1)
        first = (start - record.start).days
        if first < 0 or first + DAYS > len(flows):
            continue
        if np.isnan(flows[first : first + DAYS]).any():
            left_out.append(start)
        else:
            rows.append(flows[first : first + DAYS])
            starts.append(start)
            filled += int(missing[first : first + DAYS].sum())
    return Years(np.array(rows).reshape(-1, DAYS), starts, left_out, filled)
