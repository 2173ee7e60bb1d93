"""What a failure costs, and what could be done about it. EC 1110-2-6062, chapter 5 and B-61 to B-68."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from apps.description.scalars import Between, Length, Name, Share, Text
from apps.errors import InputError
from apps.planning.engine.common import Money

from ..fields import (
    Age,
    Days,
    Factor,
    Year,
    about,
    entry,
    require_distinct,
    require_one_each,
    require_rising,
    require_total_of_one,
)

Kind = Literal["fix-as-fails", "advance-maintenance", "spares", "replacement"]
Timing = Literal["start", "middle", "end"]

KINDS: dict[Kind, str] = {
    "fix-as-fails": "Fix as it fails",
    "advance-maintenance": "Advance maintenance",
    "spares": "Spare parts",
    "replacement": "Replacement",
}

_DAY_RATE = about("Cost of an outage day", "The study's if left empty.")


@dataclass(frozen=True, kw_only=True)
class Branch:
    name: Name = field(metadata=about("Severity"))
    probability: Share = field(metadata=about("Probability", "Given a failure. The branches add up to 1."))
    repair_cost: Money = 0
    damage_cost: Money = field(default=0, metadata=about("Other damage", "Losses beyond the repair and the outage."))
    outage_days: Days = 0
    outage_cost_per_day: Money | None = field(default=None, metadata=_DAY_RATE)
    effect: Literal["none", "set-back", "as-new", "no-more-failures"] = field(
        default="none", metadata=about("Effect of the repair on age")
    )
    set_back_years: Age = field(default=0, metadata=about("Years set back", "Never further than to new."))
    temporary: bool = field(
        default=False, metadata=about("Temporary repair", "Can be made only once in a part's life.")
    )
    repair_cost_with_spares: Money | None = field(
        default=None, metadata=about("Repair cost with spares", "Include restocking. Unchanged if left empty.")
    )
    outage_days_with_spares: Days | None = None

    def check(self) -> None:
        if self.effect == "set-back" and not self.set_back_years:
            raise InputError("set_back_years", "is required for a repair that sets the age back")
        if self.effect != "set-back" and self.set_back_years:
            raise InputError("effect", "must be set-back for the years set back to count")


@dataclass(frozen=True, kw_only=True)
class OlderPart:
    from_age_years: Age
    probabilities: tuple[Share, ...] = field(metadata=about("Probability of each branch"))


@dataclass(frozen=True, kw_only=True)
class EventTree:
    branches: Annotated[tuple[Branch, ...], Length(1, 8)]
    by_age: Annotated[tuple[OlderPart, ...], Length(0, 10)] = field(
        default=(), metadata=about("Other probabilities from a given age")
    )
    after_temporary: tuple[Share, ...] = field(
        default=(),
        metadata=about("Probabilities after a temporary repair", "If left empty, the other branches share its chance."),
    )

    def check(self) -> None:
        self.check_probabilities("branches", tuple(branch.probability for branch in self.branches))
        require_rising("by_age", [each.from_age_years for each in self.by_age], "from_age_years")
        for index, each in enumerate(self.by_age):
            self.check_probabilities(entry("by_age", index, "probabilities"), each.probabilities)
        if not self.after_temporary:
            return
        self.check_probabilities("after_temporary", self.after_temporary)
        for index, (branch, probability) in enumerate(zip(self.branches, self.after_temporary, strict=True)):
            if branch.temporary and probability:
                raise InputError(entry("after_temporary", index), "must be 0: a temporary repair cannot be made again")

    def check_probabilities(self, place: str, probabilities: tuple[float, ...]) -> None:
        require_one_each(place, probabilities, len(self.branches), "branch")
        require_total_of_one(place, probabilities)
        lasting = (chance for branch, chance in zip(self.branches, probabilities, strict=True) if not branch.temporary)
        if not self.after_temporary and not any(lasting):
            raise InputError(place, "needs a branch that can follow the temporary repair")


@dataclass(frozen=True, kw_only=True)
class Work:
    """Planned work, done at the start of its year."""

    cost: Money
    outage_days: Annotated[float, Between(0, 365)] = 0
    outage_cost_per_day: Money | None = field(default=None, metadata=_DAY_RATE)
    description: Text = ""


@dataclass(frozen=True, kw_only=True)
class Overhaul(Work):
    year: Year
    freeze_years: Age = field(default=0, metadata=about("Years without ageing"))
    set_back_years: Age = field(default=0, metadata=about("Years set back"))


@dataclass(frozen=True, kw_only=True)
class AdvanceMaintenance:
    description: Text = ""
    overhauls: Annotated[tuple[Overhaul, ...], Length(0, 100)] = ()
    yearly_cost: Money = field(default=0, metadata=about("Added cost a year"))
    hazard_factor: Factor = field(
        default=1, metadata=about("Hazard factor", "Below 1 for better upkeep, above 1 for stepping in earlier.")
    )
    tree: EventTree | None = field(default=None, metadata=about("Event tree", "Only if failures become milder."))

    def check(self) -> None:
        require_distinct("overhauls", (each.year for each in self.overhauls), "year")


@dataclass(frozen=True, kw_only=True)
class Spares:
    """Bought at the start. The event tree's branches say what a repair then costs and how long it takes."""

    description: Text = ""
    cost: Money
    yearly_cost: Money = field(default=0, metadata=about("Storage and upkeep a year"))


@dataclass(frozen=True, kw_only=True)
class Replacement(Work):
    year: Year | None = field(
        default=None, metadata=about("Proposed year", "Shown beside the best year. Every year is tried either way.")
    )
    earliest_year: Year | None = field(default=None, metadata=about("Earliest year", "Allow for design and delivery."))
    age_after_years: Age = field(
        default=0, metadata=about("Age afterwards (years)", "0 for a new part, more for a rebuilt one.")
    )
    skip_if_renewed: bool = field(default=True, metadata=about("Cancel it if a failure has already forced a new part"))

    def check(self) -> None:
        if self.year and self.earliest_year and self.year < self.earliest_year:
            raise InputError("year", f"is before the earliest year, {self.earliest_year}")


@dataclass(frozen=True, kw_only=True)
class OtherCost:
    """A cost that every alternative bears."""

    name: Name
    cost: Money
    every_years: Annotated[int, Between(1, 100)] = field(default=1, metadata=about("Every (years)"))
    first_year: Year | None = field(default=None, metadata=about("First year", "The study's if left empty."))


@dataclass(frozen=True, kw_only=True)
class Economics:
    """All money is in constant prices of one currency."""

    first_year: Year = field(metadata=about("First year of the study"))
    horizon_years: Annotated[int, Between(1, 100)] = field(default=50, metadata=about("Period of analysis (years)"))
    discount_percent: Annotated[float, Between(0, 30)] = field(
        metadata=about("Discount rate (%)", "Net of inflation, since the costs are in constant prices.")
    )
    base_year: Year | None = field(
        default=None, metadata=about("Base year", "Present values refer to its start. The first year if left empty.")
    )
    timing: Timing = field(default="middle", metadata=about("When in its year a cost falls"))
    currency: Annotated[str, Length(1, 12)] = "USD"
    outage_cost_per_day: Money = field(default=0, metadata=about("Cost of an outage day"))
    other_costs: Annotated[tuple[OtherCost, ...], Length(0, 50)] = field(
        default=(), metadata=about("Other life-cycle costs", "Those that no alternative changes.")
    )
    check_runs: Annotated[int, Between(300, 100_000)] = field(
        default=5000, metadata=about("Simulated lives", "For checking the exact costs, and for their spread.")
    )
    discount_swing_percent: Annotated[float, Between(0, 10)] = field(
        default=2, metadata=about("Sensitivity: discount rate up and down by (points)")
    )
    cost_swing_percent: Annotated[float, Between(0, 100)] = field(
        default=25, metadata=about("Sensitivity: costs up and down by (%)")
    )
    hazard_swing_factor: Annotated[float, Between(1, 100)] = field(
        default=2, metadata=about("Sensitivity: hazard multiplied and divided by")
    )

    def check(self) -> None:
        if self.base_year and abs(self.base_year - self.first_year) > 100:
            raise InputError("base_year", "must be within 100 years of the first year")
        for index, other in enumerate(self.other_costs):
            self.require_within(entry("other_costs", index, "first_year"), other.first_year)

    @property
    def years(self) -> range:
        return range(self.first_year, self.first_year + self.horizon_years)

    def require_within(self, place: str, year: int | None) -> None:
        if year is not None and year not in self.years:
            raise InputError(place, f"{year} is outside the study, which runs from {self.years[0]} to {self.years[-1]}")

    def day_rate(self, own: float | None) -> float:
        return self.outage_cost_per_day if own is None else own
