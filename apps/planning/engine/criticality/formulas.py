"""The closed forms and classes of ERDC TR-05-3."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from apps.description.scalars import Line, Matches, Share

from ..common import Money

CriticalityClass = Annotated[
    str, Matches(r"1/1|2/2|3/3|1R2|[12]R([3-9]|[1-9][0-9]{1,3})", "a class: use 1/1, 1R2, 1R3…, 2/2, 2R3… or 3/3")
]

CLASSES: Mapping[str, str] = {
    "1/1": "This failure alone stops a gate",
    "1R2": "This failure and one more stop a gate",
    "1R3": "This failure and two more stop a gate",
    "2/2": "This failure alone forces non-standard operation",
    "2R3": "This failure and one more force non-standard operation",
    "3/3": "Little or no effect on operation",
}

_WEIGHTS = {"1/1": 0.99, "1R2": 0.9, "2/2": 0.01, "3/3": 0.001}


@dataclass(frozen=True, kw_only=True)
class Pool:
    name: Line = ""
    probability: Share
    failure_probability: Share
    damage: Money


def criticality_index(*, share: float, effect_probability: float, rate_per_hour: float, hours: float) -> float:
    """α·β·λ·t. Equation 1."""
    return share * effect_probability * rate_per_hour * hours


def zero_failure_rate(hours: float, confidence: float = 0.5) -> float:
    """The rate per hour of a part that has never failed: χ² with two degrees of freedom over 2t. Equation 4."""
    return -math.log1p(-confidence) / hours


def proposed_class(gate_order: int | None, function_order: int | None) -> str:
    """Table 5, from the size of the smallest cut set that stops a gate, and of that which only hampers it."""
    if gate_order:
        return "1/1" if gate_order == 1 else f"1R{gate_order}"
    if function_order:
        return "2/2" if function_order == 1 else f"2R{function_order + 1}"
    return "3/3"


def class_meaning(name: str) -> str:
    if name in CLASSES:
        return CLASSES[name]
    if name.startswith("1"):
        return f"This failure and {int(name[2:]) - 1} more stop a gate"
    return f"This failure and {int(name[2:]) - 2} more force non-standard operation"


def class_weight(name: str) -> float:
    """Table 6."""
    return _WEIGHTS.get(name) or (0.7 if name.startswith("1") else 0.001) ** (int(name[2:]) - 2)


def is_critical(name: str, *, passes_screen: bool) -> bool:
    """Whether a class puts an item on the critical items list. Deep redundancy escapes only by passing its screen."""
    return name in ("1/1", "1R2", "2/2") or (name != "3/3" and not passes_screen)


def weighted_gate(values: Sequence[float], failing: int) -> float:
    """Equation 5 over weighted probabilities: their sum where one failure is enough and their product where all must
    fail. Between the two, it sums the products of every `failing` of them."""
    sums = [1.0] + [0.0] * failing
    for value in values:
        for count in range(failing, 0, -1):
            sums[count] += value * sums[count - 1]
    return sums[failing]


def relative_risk(pools: Iterable[Pool], *, averse: bool = False) -> float:
    """Σ P(pool)·Pf·damage^a, where a is 1, or e^Pf for aversion to catastrophe. Equation 8, as table 8 computes it."""
    return math.fsum(
        pool.probability * pool.failure_probability * pool.damage ** math.exp(pool.failure_probability * averse)
        for pool in pools
    )
