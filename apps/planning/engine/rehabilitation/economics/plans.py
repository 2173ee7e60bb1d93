"""One alternative for one component, as the arrays that both the exact propagation and the simulation read."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from apps.reliability.engine.units import Floats, Mask

from ..component import Component
from ..hazards.curve import scaled
from .inputs import Branch, Economics, EventTree, Kind, Replacement, Work

DAYS_PER_YEAR = 365


@dataclass(frozen=True, kw_only=True)
class Plan:
    kind: Kind
    start_age: int
    hazard: Floats  # (existing or renewed, age)
    branches: tuple[Branch, ...]
    chances: Floats  # (temporary repair unused or used, age, branch)
    day_rates: Floats  # by branch
    maintenance: Floats  # existing, renewed; in a year without a failure
    gain: float  # a year, once renewed
    investment: Floats  # by year, like the next three
    planned_days: Floats
    set_back: NDArray[np.intp]
    frozen: Mask
    replacement: Replacement | None = None
    replacement_cost: float = 0  # with its outage

    def with_hazard_times(self, factor: float) -> "Plan":
        return replace(self, hazard=scaled(self.hazard, factor))

    def of_branches(self, name: str) -> np.ndarray:
        return np.array([getattr(branch, name) for branch in self.branches])

    def outage_days(self) -> Floats:
        """(years after the failure, branch). An outage longer than a year spills into the next."""
        days = self.of_branches("outage_days").astype(float)
        lags = np.arange(max(math.ceil(days.max() / DAYS_PER_YEAR), 1))
        return np.clip(days - DAYS_PER_YEAR * lags[:, None], 0, DAYS_PER_YEAR)


def plans_of(component: Component, hazard: Floats, economics: Economics) -> list[Plan]:
    """Fixing it as it fails, then each alternative that the component has."""
    years, ages = economics.horizon_years, hazard.shape[1]

    def cost_of(work: Work) -> float:
        return work.cost + work.outage_days * economics.day_rate(work.outage_cost_per_day)

    def plan(kind: Kind, tree: EventTree, yearly_cost: float = 0) -> Plan:
        when_new = component.maintenance_cost_when_new
        return Plan(
            kind=kind,
            start_age=component.age_in(economics.first_year),
            hazard=hazard,
            branches=tree.branches,
            chances=branch_chances(tree, ages),
            day_rates=np.array([economics.day_rate(branch.outage_cost_per_day) for branch in tree.branches]),
            maintenance=np.array(
                [component.maintenance_cost, component.maintenance_cost if when_new is None else when_new]
            ),
            gain=component.gain_when_new,
            investment=np.full(years, float(yearly_cost)),
            planned_days=np.zeros(years),
            set_back=np.zeros(years, dtype=np.intp),
            frozen=np.zeros(years, dtype=bool),
        )

    tree = component.tree_in_force
    plans = [plan("fix-as-fails", tree)]
    if upkeep := component.advance_maintenance:
        maintained = plan("advance-maintenance", upkeep.tree or tree, upkeep.yearly_cost)
        for overhaul in upkeep.overhauls:
            year = overhaul.year - economics.first_year
            maintained.investment[year] += cost_of(overhaul)
            maintained.planned_days[year] = overhaul.outage_days
            maintained.set_back[year] = overhaul.set_back_years
            maintained.frozen[year : year + overhaul.freeze_years] = True
        plans.append(maintained.with_hazard_times(upkeep.hazard_factor))
    if spares := component.spares:
        plans.append(
            plan("spares", replace(tree, branches=tuple(map(_with_spares, tree.branches))), spares.yearly_cost)
        )
        plans[-1].investment[0] += spares.cost
    if replacement := component.replacement:
        plans.append(
            replace(plans[0], kind="replacement", replacement=replacement, replacement_cost=cost_of(replacement))
        )
    return plans


def branch_chances(tree: EventTree, ages: int) -> Floats:
    chances = np.empty((2, ages, len(tree.branches)))
    chances[0] = [branch.probability for branch in tree.branches]
    for older in tree.by_age:
        chances[0, older.from_age_years :] = older.probabilities
    chances[1] = tree.after_temporary or chances[0] * [not branch.temporary for branch in tree.branches]
    return chances / chances.sum(axis=2, keepdims=True)


def _with_spares(branch: Branch) -> Branch:
    cost, days = branch.repair_cost_with_spares, branch.outage_days_with_spares
    return replace(
        branch,
        repair_cost=branch.repair_cost if cost is None else cost,
        outage_days=branch.outage_days if days is None else days,
    )
