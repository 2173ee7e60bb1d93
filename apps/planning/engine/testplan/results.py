"""What the test-plan optimiser answers. Costs are over the years asked for, and are not discounted."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

from apps.description.site import Assumptions

from ..common import Curve
from .inputs import PlanInputs


@dataclass(frozen=True, kw_only=True)
class PlannedTest:
    code: str
    name: str
    interval_years: float
    interval_label: str
    next_date: dt.date | None = None  # None where the test reaches no part
    first_date: dt.date | None = None  # with first_dates, what the test type takes when the plan is adopted
    first_dates: Mapping[str, dt.date] = field(default_factory=dict)
    cost: float
    planned: bool  # False: kept as it is today
    above_maximum: bool = False
    lapses: bool = False  # once adopted, the assessment credits none of it until one is recorded


@dataclass(frozen=True, kw_only=True)
class Plan:
    label: str
    tests: tuple[PlannedTest, ...]
    test_cost: float
    expected_failure_cost: float
    cost: float
    mean_unavailability: float
    meets_limit: bool
    saving: float = 0  # against today's plan; negative where the limit or a maximum interval costs more
    curve: Curve

    @property
    def intervals_years(self) -> dict[str, float]:
        return {test.code: test.interval_years for test in self.tests}


@dataclass(frozen=True, kw_only=True)
class Obstacle:
    """A part that keeps the node above its limit, however often it is tested."""

    code: str
    label: str
    reason: str
    unavailability_without: float  # were this part and those listed before it perfect


@dataclass(frozen=True, kw_only=True)
class Point:
    """A plan on a chart."""

    failure_cost: float
    intervals_years: Mapping[str, float]
    test_cost: float
    cost: float
    mean_unavailability: float


@dataclass(frozen=True, kw_only=True)
class Surface:
    """Costs over two intervals, with the others at their optimum. Each grid has one row per y.

    Where only one test is planned there is no y, and one row.
    """

    x_test: str
    x_label: str
    x_years: tuple[float, ...]
    y_test: str = ""
    y_label: str = ""
    y_years: tuple[float, ...] = ()
    cost: tuple[tuple[float, ...], ...]
    test_cost: tuple[tuple[float, ...], ...]
    mean_unavailability: tuple[tuple[float, ...], ...]


@dataclass(frozen=True, kw_only=True)
class PlanResult:
    site: str
    as_of: dt.date
    inputs: PlanInputs
    assumptions: Assumptions
    summary: str
    limit: float | None = None
    flood_month: int | None = None
    feasible: bool
    incomplete: bool
    today: Plan
    optimum: Plan  # where no plan meets the limit, the one that comes closest
    crew: Plan
    obstacles: tuple[Obstacle, ...] = ()
    frontier: tuple[Point, ...] = ()  # cost against unavailability: no plan tried beats these on both
    surfaces: tuple[Surface, ...] = ()
    sweep: tuple[Point, ...] = ()  # the optimum against the cost of failure
    evaluations: int
    notes: tuple[str, ...] = ()
