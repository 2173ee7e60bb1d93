"""Machinery from handbook failure rates, K-factors and operating cycles. EC 1110-2-6062, B-46 to B-58."""

import math
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from apps.description.scalars import Between, Length, Line, Name, Shape, Share
from apps.errors import InputError
from apps.reliability.engine.units import Floats

from ..charts import Fact, floats
from ..fields import Count, Factor, Year, about, entry, require_distinct
from .curve import HazardCurve, annual_probability

# The circular's year, kept so that its tables reproduce. Its text drops a zero from the seconds.
HOURS_PER_YEAR = 8760
SECONDS_PER_YEAR = 3600 * HOURS_PER_YEAR

Cycles = Annotated[float, Between(0, 1e9)]


@dataclass(frozen=True, kw_only=True)
class CountedYear:
    year: Year
    cycles: Cycles


@dataclass(frozen=True, kw_only=True)
class Operation:
    cycle_seconds: Annotated[float, Between(0, SECONDS_PER_YEAR, above=True)] = field(
        metadata=about("Running time of one cycle (s)")
    )
    cycles_per_year: Cycles = field(metadata=about("Cycles a year", "For every year that has no count of its own."))
    counted: Annotated[tuple[CountedYear, ...], Length(0, 300)] = field(default=(), metadata=about("Counted years"))
    idle_ageing: Share = field(
        default=0,
        metadata=about(
            "Ageing while idle", "As a share of the rate while running. 0 flatters a gate that seldom moves."
        ),
    )

    def check(self) -> None:
        require_distinct("counted", (each.year for each in self.counted), "year")
        counts = {entry("counted", index, "cycles"): each.cycles for index, each in enumerate(self.counted)}
        for place, cycles in {"cycles_per_year": self.cycles_per_year, **counts}.items():
            if self.duty(cycles) > 1:
                raise InputError(place, f"{cycles:g} cycles of {self.cycle_seconds:g} s take longer than a year")

    def duty(self, cycles: float) -> float:
        """The share of a year spent running. B-47a."""
        return self.cycle_seconds * cycles / SECONDS_PER_YEAR

    def operating_years(self, years: int, *, first_year: int | None) -> Floats:
        """The wear so far at each of `years + 1` birthdays. Without a first year, for a part yet to be bought."""
        counted = {} if first_year is None else {each.year - first_year: each.cycles for each in self.counted}
        duty = np.array([self.duty(counted.get(age, self.cycles_per_year)) for age in range(years)])
        return np.concatenate([[0], np.cumsum(duty + self.idle_ageing * (1 - duty))])

    @property
    def facts(self) -> tuple[Fact, ...]:
        return (
            Fact(label="Duty", value=self.duty(self.cycles_per_year), unit="of the year"),
            Fact(label="Ageing while idle", value=self.idle_ageing, unit="of the running rate"),
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.idle_ageing or self.duty(self.cycles_per_year) >= 0.01:
            return ()
        return ("It runs under 1% of the time and is taken not to age while idle, which understates its hazard.",)


@dataclass(frozen=True, kw_only=True)
class Part:
    name: Name
    quantity: Count = 1
    failures_per_million_hours: Annotated[float, Between(1e-9, 1e6)] = field(
        metadata=about("Failures per million operating hours")
    )
    k1: Factor = field(default=1, metadata=about("K1, environment"))
    k2: Factor = field(default=1, metadata=about("K2, stress"))
    k3: Factor = field(default=1, metadata=about("K3, temperature"))
    shape: Annotated[Shape, Between(0.2, 10)] = field(default=1, metadata=about("Weibull shape", "1 if unknown."))
    life_to_mttf: Annotated[float, Between(0.001, 10)] | None = field(
        default=None,
        metadata=about("Characteristic life over mean life", "Worked out from the shape if left empty."),
    )
    installed_year: Year | None = field(
        default=None, metadata=about("First full year in service", "The component's if left empty.")
    )
    source: Line = ""

    def check(self) -> None:
        if self.adjusted_rate < 1e-12:
            raise InputError("failures_per_million_hours", "is next to nothing after the K-factors; leave the part out")

    @property
    def adjusted_rate(self) -> float:
        """Failures per million operating hours, after the K-factors."""
        return self.failures_per_million_hours * self.k1 * self.k2 * self.k3

    @property
    def mttf_hours(self) -> float:
        return 1e6 / self.adjusted_rate

    @property
    def life_operating_years(self) -> float:
        return (self.life_to_mttf or 1 / math.gamma(1 + 1 / self.shape)) * self.mttf_hours / HOURS_PER_YEAR

    def cumulative_hazard(self, operating_years: Floats) -> Floats:
        return self.quantity * (operating_years / self.life_operating_years) ** self.shape

    def hazard_per_operating_year(self, operating_years: Floats) -> Floats:
        """What the circular tabulates. It is no annual probability: its example's is 23 times too high for one."""
        life = self.life_operating_years
        return self.quantity * self.shape / life * (operating_years / life) ** (self.shape - 1)


@dataclass(frozen=True, kw_only=True)
class Machinery:
    """Parts in series: the machine fails when any of them does."""

    parts: Annotated[tuple[Part, ...], Length(1, 100)]


def wear_of_parts(machinery: Machinery, operation: Operation, *, installed_year: int, ages: int) -> list[Floats]:
    """Each part's operating years at each birthday of the machine. A part fitted later has none until then."""
    wear = []
    for part in machinery.parts:
        first_year = part.installed_year or installed_year
        own_ages = np.maximum(np.arange(ages + 1) + installed_year - first_year, 0)
        wear.append(operation.operating_years(int(own_ages[-1]), first_year=first_year)[own_ages])
    return wear


def machinery_curve(machinery: Machinery, operation: Operation, *, installed_year: int, ages: int) -> HazardCurve:
    parts = machinery.parts
    wear = wear_of_parts(machinery, operation, installed_year=installed_year, ages=ages)
    since_built = operation.operating_years(ages, first_year=installed_year)
    existing = np.zeros(ages + 1)
    for part, own in zip(parts, wear, strict=True):
        # Until it was fitted, a part like it did the job. Without that, setting the age back would remove the part.
        fitted = min(max((part.installed_year or installed_year) - installed_year, 0), ages)
        existing += part.cumulative_hazard(own) + part.cumulative_hazard(np.minimum(since_built, since_built[fitted]))
    as_new = operation.operating_years(ages, first_year=None)
    lives = [
        Fact(label=f"Life of {each.name}", value=each.life_operating_years, unit="operating years") for each in parts
    ]
    return HazardCurve(
        description=f"Handbook failure rates of {len(parts)} kinds of part in series, with K-factors and duty.",
        existing=floats(annual_probability(existing)),
        renewed=floats(annual_probability(np.sum([part.cumulative_hazard(as_new) for part in parts], axis=0))),
        facts=(*operation.facts, *lives),
        warnings=operation.warnings,
    )
