"""How much each basic event matters to a top event, from the top's exact probability with the event fixed."""

from dataclasses import dataclass

import numpy as np

from apps.errors import InputError

from .compiled import CompiledTree, Probabilities
from .diagram import Floats

WORKING_CELLS = 1 << 22
ROUNDING = 1e-14  # two conditional probabilities that are relatively closer than this differ by rounding alone
LARGEST_RATIO = 1e299


@dataclass(frozen=True, kw_only=True)
class Importance:
    """P is the top's probability, P0 the same if the event never happens, and P1 if it is certain.

    A ratio is `None` where it is infinite, and 1 where both of its terms are 0.
    """

    probability: float  # of the event itself
    birnbaum: float  # P1 - P0
    fussell_vesely: float  # (P - P0) / P: the share of P that goes if the event does
    risk_achievement: float | None = None  # P1 / P
    risk_reduction: float | None = None  # P / P0: infinite for an event that is in every cut set


def importance(
    tree: CompiledTree, top: str, events: Probabilities, weights: Floats | None = None
) -> dict[str, Importance]:
    """The measures of every basic event under the top, the largest Fussell-Vesely first.

    Where probabilities are curves, P, P0 and P1 are averaged over the points before any ratio is taken: by `weights`,
    which need not sum to 1, or else equally.
    """
    shape = np.broadcast_shapes(np.shape(1.0 if weights is None else weights), *map(np.shape, events.values()))
    shares = np.broadcast_to(1.0 if weights is None else weights, shape).ravel()
    if not (shares.size and shares.min() >= 0 and 0 < shares.sum() < np.inf):
        raise InputError("weights", "they must be finite, none below 0 and not all 0")
    shares = shares / shares.sum()
    names = tree.events_under(top)
    sums = np.zeros((len(names), 6))
    chunk = max(1, WORKING_CELLS // max(1, len(tree.events)))
    for start in range(0, len(shares), chunk):
        span = slice(start, start + chunk)
        rows = {name: np.broadcast_to(events[name], shape).flat[span] for name in tree.events if name in events}
        conditionals = tree.conditionals(top, rows)
        for row, name in zip(sums, names, strict=True):
            chance, (never, certain) = rows[name], conditionals[name]
            change = np.where(abs(certain - never) > ROUNDING * never, certain - never, 0.0)
            total = never * (1 - chance) + certain * chance
            row += np.array([chance, change, chance * change, total, never, certain]) @ shares[span]
    measures = {name: _measures(*row) for name, row in zip(names, sums.tolist(), strict=True)}
    return dict(sorted(measures.items(), key=lambda entry: (-entry[1].fussell_vesely, -entry[1].birnbaum, entry[0])))


def _measures(chance: float, change: float, removed: float, total: float, never: float, certain: float) -> Importance:
    matters = bool(change or removed)
    return Importance(
        probability=min(chance, 1.0),
        birnbaum=change,
        fussell_vesely=max(-LARGEST_RATIO, min(removed / total, 1.0)) if total else 0.0,
        risk_achievement=_ratio(certain, total) if matters else 1.0,
        risk_reduction=_ratio(total, never) if matters else 1.0,
    )


def _ratio(above: float, below: float) -> float | None:
    if above == below:
        return 1.0
    return above / below if above < below * LARGEST_RATIO else None
