"""The chance that each recorded test had of showing a fault, and the likelihood of what the tests showed.

A trial is one component in one test. A fault that it shows arose at some time since the part was last known sound,
and one that has not shown yet may still come. So the likelihood holds every kind of censoring.
"""

import itertools

import numpy as np
from scipy.special import log_ndtr

from apps.reliability.engine.units import Floats, Mask

from .recording import NOTHING, STEP, UNRATED, Ledger

_TINY = 1e-300


class Trials:
    """Steps in order of their turn, so that all parts take their first step together, then their second."""

    def __init__(self, steps: np.ndarray, counted: Mask, start_failure: Floats) -> None:
        order = np.argsort(steps["turn"], kind="stable")
        self.steps, self.counted = steps[order], (counted & (steps["detects"] > 0))[order]
        self._parts, self._part = np.unique(self.steps["part"], return_inverse=True)
        edges = [0, *(np.flatnonzero(np.diff(self.steps["turn"])) + 1).tolist(), len(steps)]
        self._turns = [slice(start, end) for start, end in itertools.pairwise(edges)]
        self._kept = 1 - self.steps["cleared"]
        self.trials = self.steps[self.counted]
        self._start_failure = start_failure[self.trials["part"]]
        self.suspect = self.trials["failure"] >= 0
        numbers, self.failure = np.unique(self.trials["failure"][self.suspect], return_inverse=True)
        self.failures = len(numbers)

    def chances(self, gained: Floats, floors: Floats | None = None) -> Floats:
        """Of each trial's failing, given the hazard gained before each step and that which each raises its part to."""
        risen = -np.expm1(-gained)
        raised = np.zeros(len(gained)) if floors is None else -np.expm1(-floors)
        hidden, met = np.zeros(len(self._parts)), np.empty(len(gained))
        for turn in self._turns:
            before = hidden[self._part[turn]]
            met[turn] = before + (1 - before) * risen[turn]
            hidden[self._part[turn]] = np.maximum(met[turn] * self._kept[turn], raised[turn])
        shown = met[self.counted] * self.trials["detects"]
        return shown + (1 - shown) * self._start_failure

    def log_likelihood(self, chances: Floats) -> float:
        """A failure with several suspects needs a fault in at least one."""
        passes = np.log1p(-np.minimum(chances, 1 - 1e-16))
        failures = -np.expm1(np.bincount(self.failure, passes[self.suspect], minlength=self.failures))
        return float(passes[~self.suspect].sum() + np.log(failures + _TINY).sum())


class Evidence:
    """All sites' steps, and the condition model's chances for the trials of rated components."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.steps = steps = np.concatenate([np.zeros(0, dtype=STEP), *ledger.steps])
        self.start_failure = np.array([site.hierarchy.nodes[code].start_failure for site, code in ledger.parts])
        # A rating that shows a failure cannot also be evidence that ratings predict failures.
        self.by_condition = Trials(steps, ~np.isnan(steps["ci"]) & ~steps["by_inspection"], self.start_failure)
        self._candidates = np.array(ledger.candidates).reshape(-1, 4).T.copy()
        self._firsts, self._owners = np.array(ledger.firsts, dtype=np.intp), np.array(ledger.owners, dtype=np.intp)
        self._columns = [self.by_condition.steps[name].copy() for name in ("rating", "exposure", "floor")]

    def chances(self, threshold: tuple[float, float] | None = None) -> Floats:
        """Under one (mean, sd) of the CI at failure, or else under each site's own."""
        mean, sd, *own = self._candidates
        failure_mean, failure_sd = threshold or own
        hazards = np.zeros(self.ledger.hazards)
        if len(self._firsts):
            beta = np.minimum.reduceat((mean - failure_mean) / np.sqrt(sd**2 + failure_sd**2), self._firsts)
            hazards += np.bincount(self._owners, -log_ndtr(beta), minlength=len(hazards))
        hazards[[UNRATED, NOTHING]] = 1, 0
        rating, exposure, floor = self._columns
        return self.by_condition.chances(hazards[rating] * exposure, hazards[floor])
