"""Pool levels, the ways to fail at them, and cycles of rehabilitation."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Annotated, Literal

from apps.description import schema
from apps.description.scalars import Between, Code, Length, Line, Name, Share, Text
from apps.errors import InputError
from apps.planning.engine.common import Money

from ..fields import Number, Year, about, entry, require_distinct, require_one_each, require_rising


@dataclass(frozen=True, kw_only=True)
class PoolLevel:
    level: Number
    exceedance: Share = field(metadata=about("Annual chance of reaching it"))
    consequence: Money = field(default=0, metadata=about("Loss from a failure at this level"))


@dataclass(frozen=True, kw_only=True)
class FailureMode:
    name: Name
    fragility: tuple[Share, ...] = field(metadata=about("Chance of failing at each pool level", "In the first year."))
    consequences: tuple[Money, ...] = field(
        default=(), metadata=about("Loss at each pool level", "Those of the levels if left empty.")
    )
    component: Code | None = field(
        default=None, metadata=about("Ages like", "A component of the study, whose hazard it follows.")
    )
    doubling_years: Annotated[float, Between(1, 1000)] | None = field(
        default=None, metadata=about("Or doubles every (years)", "With neither, it does not age.")
    )
    installed_year: Year | None = field(
        default=None, metadata=about("First full year in service", "Needed with a doubling time.")
    )

    def check(self) -> None:
        if self.component and self.doubling_years:
            raise InputError("doubling_years", "give either a component to age like or a doubling time")
        if self.doubling_years and self.installed_year is None:
            raise InputError("installed_year", "is required with a doubling time")


@dataclass(frozen=True, kw_only=True)
class Cycle:
    """Makes its modes as good as new at the start of a year."""

    modes: tuple[Name, ...] = field(default=(), metadata=about("Failure modes renewed", "All if left empty."))
    every_years: Annotated[int, Between(1, 200)] = field(metadata=about("Every (years)"))
    first_year: Year | None = field(default=None, metadata=about("First year", "After one whole cycle if left empty."))
    cost: Money = field(default=0, metadata=about("Cost each time"))


@dataclass(frozen=True, kw_only=True)
class Programme:
    name: Name
    cycles: Annotated[tuple[Cycle, ...], Length(1, 20)]


@dataclass(frozen=True, kw_only=True)
class Risk:
    description: Text = ""
    level_unit: Line = "m"
    levels: Annotated[tuple[PoolLevel, ...], Length(1, 200)] = field(metadata=about("Pool levels", "Lowest first."))
    values_at: Literal["level", "midpoint"] = field(
        default="level",
        metadata=about("Fragilities and losses are given at", "Each level, or the midpoint between it and the next."),
    )
    modes: Annotated[tuple[FailureMode, ...], Length(1, 20)] = field(metadata=about("Failure modes"))
    consequence_exponent: Annotated[float, Between(1, 3)] | None = field(
        default=None,
        metadata=about(
            "Lafitte's consequence exponent", "Usually 1 to 2. If left empty, e to the power of the fragility."
        ),
    )
    programmes: Annotated[tuple[Programme, ...], Length(0, 8)] = field(
        default=(), metadata=about("Rehabilitation programmes", "Each is compared with no rehabilitation.")
    )

    def check(self) -> None:
        require_rising("levels", [each.level for each in self.levels], "level")
        for index, (lower, higher) in enumerate(pairwise(self.levels), start=1):
            if higher.exceedance > lower.exceedance:
                cause = f"a higher pool cannot be likelier, but {higher.exceedance:g} follows {lower.exceedance:g}"
                raise InputError(entry("levels", index, "exceedance"), cause)
        names = [mode.name for mode in self.modes]
        require_distinct("modes", names, "name")
        require_distinct("programmes", (each.name for each in self.programmes), "name")
        for index, mode in enumerate(self.modes):
            require_one_each(entry("modes", index, "fragility"), mode.fragility, len(self.levels), "pool level")
            if mode.consequences:
                require_one_each(
                    entry("modes", index, "consequences"), mode.consequences, len(self.levels), "pool level"
                )
        for index, programme in enumerate(self.programmes):
            for position, cycle in enumerate(programme.cycles):
                for name in cycle.modes:
                    if name not in names:
                        place = entry("programmes", index, entry("cycles", position, "modes"))
                        raise InputError(place, schema.unknown("failure mode", name, names))
