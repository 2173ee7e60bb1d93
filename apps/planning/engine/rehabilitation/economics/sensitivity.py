"""How a plan's net benefit moves when one input at a time is set lower and higher."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from .comparison import BASE, Options
from .inputs import Economics
from .money import capital_recovery, discount_factors, least_cost
from .propagation import Streams

_COSTS = {"investment": "Investment", "repair": "Repair costs", "outage": "Cost of outages", "damage": "Other damage"}


@dataclass(frozen=True, kw_only=True)
class Swing:
    """The net benefit a year of the unchanged plan, with one input lower and then higher."""

    label: str
    low_label: str
    high_label: str
    low_net_benefit: float
    high_net_benefit: float
    changes_choice: bool  # at either end another kind of alternative would be best for some component


class _End(NamedTuple):
    label: str
    streams: Streams
    economics: Economics

    def net_benefit(self, row: int) -> float:
        total = self.streams.total
        return float((total[BASE] - total[row]) @ discount_factors(self.economics)) * capital_recovery(self.economics)

    def cheapest(self) -> int:
        return least_cost(dict(enumerate(self.streams.total @ discount_factors(self.economics))))


def swings_of(options: Options, row: int) -> list[Swing]:
    """For one row of a component, in the same order for every component."""
    kinds = [choice.plan.kind for choice in options.choices]
    return [
        Swing(
            label=label,
            low_label=low.label,
            high_label=high.label,
            low_net_benefit=low.net_benefit(row),
            high_net_benefit=high.net_benefit(row),
            changes_choice=any(kinds[end.cheapest()] != kinds[options.cheapest()] for end in (low, high)),
        )
        for label, (low, high) in _ends(options)
    ]


def combined(components: Sequence[Sequence[Swing]], counted: Sequence[bool]) -> list[Swing]:
    """The swings of a plan that takes up the `counted` components' alternatives and leaves the others as they are."""
    return [
        replace(
            same[0],
            low_net_benefit=sum(each.low_net_benefit for each, take in zip(same, counted, strict=True) if take),
            high_net_benefit=sum(each.high_net_benefit for each, take in zip(same, counted, strict=True) if take),
            changes_choice=any(each.changes_choice for each in same),
        )
        for same in zip(*components, strict=True)
    ]


def widest_first(swings: Sequence[Swing]) -> tuple[Swing, ...]:
    """Leaves out the inputs that make no difference."""
    moving = (each for each in swings if each.low_net_benefit != each.high_net_benefit or each.changes_choice)
    return tuple(sorted(moving, key=lambda each: -abs(each.high_net_benefit - each.low_net_benefit)))


def _ends(options: Options) -> Iterator[tuple[str, list[_End]]]:
    economics, streams = options.economics, options.streams
    rates = [max(economics.discount_percent + sign * economics.discount_swing_percent, 0) for sign in (-1, 1)]
    yield "Discount rate", [_End(f"{rate:g}%", streams, replace(economics, discount_percent=rate)) for rate in rates]
    factors = (1 / economics.hazard_swing_factor, economics.hazard_swing_factor)
    yield "Hazard", [_End(f"×{each:.3g}", options.with_hazard_times(each).streams, economics) for each in factors]
    for name, label in _COSTS.items():
        ends = []
        for percent in (-economics.cost_swing_percent, economics.cost_swing_percent):
            changed = replace(streams, **{name: getattr(streams, name) * (1 + percent / 100)})
            ends.append(_End(f"{percent:+g}%", changed, economics))
        yield label, ends
