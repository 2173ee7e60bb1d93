"""A site's components as arrays, one row each, so that all of them move through time together."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from apps.description.nodes import Node
from apps.description.records import GateTest
from apps.description.site import Site

from .units import HOURS_PER_YEAR, Floats, Mask, to_years


class Parts:
    """The components, followed by each group that a failed test put out of action as a whole.

    Such a group's row has no hazard. It is only ever held at 1 or left at 0.
    """

    def __init__(self, site: Site) -> None:
        self.site = site
        tree = site.hierarchy
        failed = [record for record in site.effective_records if isinstance(record, GateTest) and not record.passed]
        blamed = {code for test in failed for code in self.blamed(test)}
        self.failed_groups = [code for code in tree.order if code in blamed and not tree.is_component(code)]
        self.codes = [*tree.components, *self.failed_groups]
        self.row = {code: row for row, code in enumerate(self.codes)}
        self.nodes = [tree.nodes[code] for code in self.codes]
        self._masks: dict[tuple[str, ...], Mask] = {}

        self.shape = self.column(node.shape for node in self.nodes)
        self.start_failure = self.column(node.start_failure for node in self.nodes)
        self.repair_years = self.column(node.repair_hours / HOURS_PER_YEAR for node in self.nodes)
        self.renewal_years = self.column(node.replace_at_age_years or np.inf for node in self.nodes)
        self.renewal_limit = self.column(node.replace_above or np.inf for node in self.nodes)
        added = [tree.added_on(code) for code in self.codes]
        self.added = self.column(to_years(day) if day else 0 for day in added)
        births = (node.installed or day or site.commissioned for node, day in zip(self.nodes, added, strict=True))
        self.installed = self.column(to_years(day) if day else 0 for day in births)
        curves = [self._handbook_curve(node) for node in self.nodes]
        self.handbook_factor = self.column(factor for factor, _ in curves)
        self.handbook_life = self.column(life for _, life in curves)

        self.test_row = {test.code: row for row, test in enumerate(site.tests)}
        self.efficiency = np.zeros((len(site.tests), len(self.codes)))
        self.test_years = np.zeros_like(self.efficiency)
        for row, test in enumerate(site.tests):
            scope = self.exercised_by(test.scope or (tree.root,))
            self.efficiency[row] = scope * self.column(node.detects.get(test.code, 0) for node in self.nodes)
            hours = self.column(node.test_hours.get(test.code, 0) for node in self.nodes)
            self.test_years[row] = scope * hours / HOURS_PER_YEAR
        readings = (node.test_reading or site.assumptions.test_reading for node in self.nodes)
        self.by_coverage = np.array([reading == "coverage" for reading in readings])

    def __len__(self) -> int:
        return len(self.codes)

    @staticmethod
    def column(values: Iterable[float]) -> Floats:
        return np.fromiter(values, dtype=np.float64)

    def mask(self, codes: Iterable[str]) -> Mask:
        mask = np.zeros(len(self.codes), dtype=bool)
        mask[[self.row[code] for code in codes if code in self.row]] = True
        return mask

    def exercised_by(self, codes: tuple[str, ...]) -> Mask:
        """The rows that a test of these nodes exercises: all under them, and all that they depend on."""
        if codes not in self._masks:
            self._masks[codes] = self.mask(self.site.hierarchy.reach(codes))
        return self._masks[codes]

    def tested(self, test: GateTest) -> tuple[str, ...]:
        return test.nodes or self.site.test_index[test.test].scope or (self.site.hierarchy.root,)

    def blamed(self, test: GateTest) -> Sequence[str]:
        return [test.cause] if test.cause else self.tested(test)

    def _handbook_curve(self, node: Node) -> tuple[float, float]:
        if node.handbook is None or node.handbook.life_years is None:
            return 0, 1
        return handbook_factor(self.site, node, node.shape), node.handbook.life_years


def handbook_factor(site: Site, node: Node, shape: float) -> float:
    """The c of H = c·(age / life)^θ.

    Kalantarnia's section 5.4 multiplies the hazard by the K-factors (equation 4-6 lacks one factor of the duty).
    Appendix C divides the life by them instead.
    """
    assert node.handbook is not None
    k, duty = math.prod(node.handbook.k), node.handbook.duty
    return min(k, 1e6) ** (shape if site.assumptions.k_factors == "life" else 1) * duty**shape
