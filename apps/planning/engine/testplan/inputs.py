"""What the test-plan optimiser is asked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal

from apps.description.nodes import Interval
from apps.description.scalars import Between, Code, Length
from apps.description.scenarios import Month
from apps.reliability.engine.dormancy import Model

from ..common import Horizon, Money

Method = Literal["niches", "genetic", "creeping"]
METHODS: Mapping[Method, str] = {
    "niches": "Niche search",
    "genetic": "Genetic algorithm (Kalantarnia)",
    "creeping": "Creeping random search (Kalantarnia)",
}


@dataclass(frozen=True, kw_only=True)
class PlanInputs:
    failure_cost: Money
    years: Horizon = 50
    limit: Annotated[float, Between(0, 1, above=True)] | None = None  # on mean unavailability; else the site's own
    model: Model = "condition"
    node: Code | None = None  # whose unavailability counts; the whole site's when not given
    tests: Annotated[tuple[Code, ...], Length(0, 200)] = ()  # the types to plan; else each that has a cost
    max_intervals_years: Mapping[Code, Interval] = field(default_factory=dict)
    min_interval_years: Interval = 7 / 365.25
    flood_month: Month | None = None  # in which the flood season starts; else taken from the site's flood scenario
    method: Method = "niches"
    evaluations: Annotated[int, Between(200, 1_000_000)] = 4000
    charts: bool = True
    seed: Annotated[int, Between(0, 2**32)] = 0
