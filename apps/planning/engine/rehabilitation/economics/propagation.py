"""Expected yearly costs without sampling, by carrying the probability of every effective age through the years.

A state is (existing or renewed part, temporary repair unused or used, effective age), with one more for a part that can
no longer fail. Planned work happens at the start of a year and a repair takes effect at its end.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields

import numpy as np
from scipy import sparse

from apps.reliability.engine.units import Floats

from .plans import Plan

EXISTING, RENEWED = 0, 1


@dataclass(frozen=True)
class Streams:
    """Expected amounts, with the years along the last axis."""

    repair: Floats
    outage: Floats
    damage: Floats
    maintenance: Floats
    gain: Floats
    investment: Floats
    failures: Floats
    outage_days: Floats

    @property
    def running(self) -> Floats:
        """Every cost but the investment."""
        return self.repair + self.outage + self.damage + self.maintenance - self.gain

    @property
    def total(self) -> Floats:
        return self.running + self.investment

    def row(self, index: int) -> "Streams":
        return Streams(*(values[index] for values in vars(self).values()))

    @staticmethod
    def stacked(parts: Sequence["Streams"]) -> "Streams":
        return Streams(*(np.vstack([getattr(part, each.name) for part in parts]) for each in fields(Streams)))

    @staticmethod
    def added(parts: Iterable["Streams"]) -> "Streams":
        return Streams(*(values.sum(axis=0) for values in vars(Streams.stacked(list(parts))).values()))


class _States:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.shape = (2, 2, plan.hazard.shape[1])
        self.part, self.used, self.age = (axis.ravel() for axis in np.indices(self.shape))
        self.sound = len(self.age)  # the index of the state that cannot fail
        self.hazard = plan.hazard[self.part, self.age]
        self.by_branch = self.hazard[:, None] * plan.chances[self.used, self.age]

    def index(self, part: np.ndarray | int, used: np.ndarray | int, age: np.ndarray | int) -> np.ndarray:
        return np.asarray(np.ravel_multi_index((part, used, age), self.shape, mode="clip"))

    def one_year(self, ageing: int) -> sparse.csr_array:
        older = self.age + ageing
        targets = [self.index(self.part, self.used, older)]
        for branch in self.plan.branches:
            if branch.effect == "as-new":
                targets.append(np.full(self.sound, self.index(RENEWED, 0, 0)))
            elif branch.effect == "no-more-failures":
                targets.append(np.full(self.sound, self.sound))
            else:
                targets.append(self.index(self.part, self.used | branch.temporary, older - branch.set_back_years))
        return self._moves(targets, [1 - self.hazard, *self.by_branch.T])

    def set_back(self, years: int) -> sparse.csr_array:
        return self._moves([self.index(self.part, self.used, self.age - years)], [np.ones(self.sound)])

    def yields(self) -> Floats:
        """For each state: the chance of each branch, the maintenance cost and the gain."""
        plan = self.plan
        rows = np.column_stack([self.by_branch, (1 - self.hazard) * plan.maintenance[self.part], plan.gain * self.part])
        return np.vstack([rows, [*np.zeros(len(plan.branches)), plan.maintenance[RENEWED], plan.gain]])

    def _moves(self, targets: list[np.ndarray], chances: list[Floats]) -> sparse.csr_array:
        to = np.concatenate([*targets, [self.sound]])
        origin = np.append(np.tile(np.arange(self.sound), len(targets)), self.sound)
        return sparse.csr_array((np.concatenate([*chances, [1.0]]), (to, origin)), shape=(self.sound + 1,) * 2)


def propagate(plan: Plan, replacement_years: Sequence[int] = ()) -> Streams:
    """One row, or one for each year of replacement (counted from 0), all carried forward together."""
    states, years, rows = _States(plan), len(plan.investment), max(len(replacement_years), 1)
    moves = {frozen: states.one_year(0 if frozen else 1) for frozen in set(plan.frozen.tolist())}
    yields = states.yields()
    chance = np.zeros((states.sound + 1, rows))
    chance[states.index(EXISTING, 0, plan.start_age)] = 1
    amounts, replaced = np.empty((rows, years, yields.shape[1])), np.zeros((rows, years))
    row_of = {year: row for row, year in enumerate(replacement_years)}
    for year in range(years):
        if plan.set_back[year]:
            chance = states.set_back(plan.set_back[year]) @ chance
        if plan.replacement and year in row_of:
            row = row_of[year]
            due = slice(states.sound // 2 if plan.replacement.skip_if_renewed else None)  # the existing part is first
            replaced[row, year] = chance[due, row].sum()
            chance[due, row] = 0
            chance[states.index(RENEWED, 0, plan.replacement.age_after_years), row] += replaced[row, year]
        amounts[:, year] = chance.T @ yields
        chance = moves[bool(plan.frozen[year])] @ chance
    failures, maintenance, gain = amounts[..., :-2], amounts[..., -2], amounts[..., -1]
    days = _spilled(failures, plan.outage_days())
    replacement_days = plan.replacement.outage_days if plan.replacement else 0
    return Streams(
        repair=failures @ plan.of_branches("repair_cost"),
        outage=days @ plan.day_rates,
        damage=failures @ plan.of_branches("damage_cost"),
        maintenance=maintenance,
        gain=gain,
        investment=plan.investment + replaced * plan.replacement_cost,
        failures=failures.sum(axis=2),
        outage_days=days.sum(axis=2) + plan.planned_days + replaced * replacement_days,
    )


def _spilled(failures: Floats, days_by_lag: Floats) -> Floats:
    """Outage days by the year in which they fall. Those past the horizon count in its last year."""
    rows, years, branches = failures.shape
    days = np.zeros((rows, years + len(days_by_lag), branches))
    for lag, by_branch in enumerate(days_by_lag):
        days[:, lag : lag + years] += failures * by_branch
    days[:, years - 1] += days[:, years:].sum(axis=1)
    return days[:, :years]
