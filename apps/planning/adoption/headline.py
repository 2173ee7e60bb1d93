"""The figure that an adoption moves."""

from dataclasses import dataclass

from apps.reliability.engine.assessment import Assessor
from apps.reliability.engine.history import History


@dataclass(frozen=True, kw_only=True)
class Headline:
    """A site's mean unavailability over its reference period, by each model."""

    condition: float
    handbook: float


def headline(history: History) -> Headline:
    root = Assessor(history).assess().nodes[history.site.hierarchy.root]
    return Headline(condition=root.mean_unavailability, handbook=root.handbook_mean_unavailability)
