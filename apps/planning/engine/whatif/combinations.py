"""One site's mean unavailability under any set of repairs, and the sets that are worth their cost."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from apps.description.records import Repair
from apps.reliability.engine.forecast import Forecaster
from apps.reliability.engine.units import Floats

from ..common import Progress
from ..outlook import Blocks, Outlook

Choice = frozenset[int]

MOST_ENUMERATED = 8192

_ROUNDS = 12
_MOST_PARENTS = 60
_CELLS_AT_ONCE = 2_000_000
_RUN_YEARS = 0.5


class Combinations:
    """A repair changes only its own parts' curves. So each is forecast once, and a set of repairs is a choice of rows.

    Two repairs of the same part exclude each other.
    """

    def __init__(self, outlook: Outlook, repairs: Sequence[Sequence[Repair]], years: float) -> None:
        self.outlook, self.repairs, self.years = outlook, repairs, years
        tree, parts = outlook.site.hierarchy, outlook.history.parts
        self._parts = [{code for each in records for code in tree.components_below(each.node)} for records in repairs]
        # Any repair in a group that failed a test, or around it, puts that group back.
        touched = [{code for each in own for code in tree.lineage(each)}.intersection(parts.row) for own in self._parts]
        self._blocks = Blocks(outlook.logic, outlook.node, apart=set().union(*touched))
        block_of = {codes[0]: block for block, codes in enumerate(self._blocks.members)}

        layers: list[set[int]] = []
        for option in range(len(repairs)):
            if not any(self.compatible([*layer, option]) for layer in layers):
                layers.append(set())
            next(layer for layer in layers if self.compatible([*layer, option])).add(option)
        curves = [_sampled(each, years) for each in (outlook, *map(self.repaired, layers))]
        times, self._weights = _common_rule(np.concatenate([edges for edges, _, _ in curves]))

        def on_grid(curve: int, code: str) -> Floats:
            return np.interp(times, curves[curve][1], curves[curve][2][parts.row[code]])

        with np.errstate(divide="ignore"):
            sound = [sum(np.log1p(-on_grid(0, code)) for code in codes) for codes in self._blocks.members]
        self._base = np.abs(np.expm1(np.array(sound))).reshape(-1, len(times))
        self._rows = {
            option: {block_of[code]: on_grid(curve, code) for code in touched[option] if code in block_of}
            for curve, layer in enumerate(layers, start=1)
            for option in layer
        }

    def compatible(self, choice: Iterable[int]) -> bool:
        owned = [self._parts[option] for option in choice]
        return sum(map(len, owned)) == len(set().union(*owned))

    def repaired(self, choice: Iterable[int]) -> Outlook:
        outlook = self.outlook
        records = [record for option in sorted(choice) for record in self.repairs[option]]
        if not records:
            return outlook
        return Outlook(replace(outlook.site, repairs=(*outlook.site.repairs, *records)), outlook.as_of, outlook.model)

    def means(self, choices: Sequence[Choice]) -> list[float]:
        means: list[float] = []
        size = max(_CELLS_AT_ONCE // max(self._base.size, 1), 1)
        for start in range(0, len(choices), size):
            batch = choices[start : start + size]
            values = np.repeat(self._base[:, None], len(batch), axis=1)
            for option, rows in self._rows.items():
                chosen = np.array([option in choice for choice in batch])
                for block, row in rows.items():
                    values[block, chosen] = row
            means += (self._blocks.evaluate(values) @ self._weights).tolist()
        return means

    def efficient(self, costs: Sequence[float], budget: float, progress: Progress) -> tuple[dict[Choice, float], bool]:
        """The affordable sets that no cheaper set beats, with their means, and whether every set was tried."""
        options = range(len(costs))
        tried: dict[Choice, float] = {}

        def cost(choice: Choice) -> float:
            return math.fsum(costs[option] for option in choice)

        def attempt(choices: Iterable[Choice]) -> bool:
            new = [each for each in dict.fromkeys(choices) if each not in tried and self.compatible(each)]
            tried.update(zip(new, self.means(new), strict=True))
            return bool(new)

        def front() -> dict[Choice, float]:
            kept, least = {}, math.inf
            for choice in sorted(tried, key=lambda each: (cost(each), tried[each], len(each))):
                if tried[choice] < least * (1 - 1e-12) and cost(choice) <= budget:
                    kept[choice] = least = tried[choice]
            return kept

        every: list[Choice] = [frozenset()]
        for option in options:
            larger = (choice | {option} for choice in every)
            every += [choice for choice in larger if cost(choice) <= budget and self.compatible(choice)]
            if len(every) > MOST_ENUMERATED:
                break
        else:
            attempt(every)
            return front(), True

        # Too many to try. Taking repairs away from a full set finds those that only pay together; pairs find the rest.
        attempt([frozenset(), *(frozenset([option]) for option in options)])
        attempt(itertools.islice(map(frozenset, itertools.combinations(options, 2)), MOST_ENUMERATED))
        full: Choice = frozenset()
        for option in sorted(options, key=lambda each: tried.get(frozenset([each]), 1)):
            full = full | {option} if self.compatible(full | {option}) else full
        while full:
            progress(0, "Weighing sets of repairs")
            attempt([full, *(full - {option} for option in full)])
            full -= {min(((tried[full - {each}] - tried[full]) / max(costs[each], 1e-9), each) for each in full)[1]}
        for round_ in range(_ROUNDS):
            progress(round_ / _ROUNDS, "Weighing sets of repairs")
            parents = list(front())
            parents = parents[::-1][:: math.ceil(len(parents) / _MOST_PARENTS)]
            nearby = [choice ^ {option} for choice in parents for option in options]
            nearby += [choice ^ {old, new} for choice in parents[:5] for old in choice for new in options]
            if not attempt(choice for choice in nearby if cost(choice) <= budget):
                break
        return front(), False


def _sampled(outlook: Outlook, years: float) -> tuple[Floats, Floats, Floats]:
    """The times of events, and samples of every part. Short runs sample finely enough to interpolate between."""
    forecaster = Forecaster(outlook.history, outlook.model, outlook.schedules())
    count = math.ceil(years / _RUN_YEARS)
    runs = [forecaster.run(years / count) for _ in range(count)]
    edges = np.concatenate([run.times[run.weights == 0] for run in runs])
    return edges, np.concatenate([run.times for run in runs]), np.hstack([run.unavailability for run in runs])


def _common_rule(edges: Floats) -> tuple[Floats, Floats]:
    """Times and weights of a time average that has a break at each edge."""
    edges = np.unique(edges.round(7))
    nodes, weights = np.polynomial.legendre.leggauss(3)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * (nodes + 1) / 2).ravel(), (widths * weights / 2).ravel() / widths.sum()
