"""Where a node's unavailability comes from: its minimal cut sets, and the importance of each basic event."""

import math
from dataclasses import dataclass

import numpy as np

from apps.errors import InputError

from ..faulttree import cut_sets, importance
from ..logic import fault_of
from .focus import Focus, Subject

MOST_CUT_SETS = 1000
_CANDIDATES = 4  # sets weighed exactly for each one listed
_LARGEST_COUNT = 10**299  # that can be stored


@dataclass(frozen=True, kw_only=True)
class Event:
    name: str  # in the fault tree
    label: str
    nodes: tuple[str, ...]  # the component, or the members of a common cause
    probability: float  # mean over the horizon
    common_cause: bool = False
    missing: bool = False  # nothing is known of it, so its probability understates it


@dataclass(frozen=True, kw_only=True)
class CutSet:
    """Events that together stop the node. A set with none says that the scenario has stopped it already."""

    events: tuple[Event, ...]
    probability: float  # the time average of all of them being failed at once
    share: float  # of the node's mean unavailability; cut sets overlap, so the shares can add up to more than 1

    @property
    def single_point(self) -> bool:
        return len(self.events) == 1


@dataclass(frozen=True, kw_only=True)
class OrderCount:
    order: int  # the number of events in a set
    count: int


@dataclass(frozen=True, kw_only=True)
class CutSetRanking:
    subject: Subject
    mean_unavailability: float
    count: int  # to 15 digits
    by_order: tuple[OrderCount, ...]
    cut_sets: tuple[CutSet, ...]  # the largest contribution first
    single_points: tuple[CutSet, ...]  # every single point of failure, however unlikely


@dataclass(frozen=True, kw_only=True)
class EventImportance:
    """P is the node's mean unavailability, P0 the same without the event and P1 with it certain. None is infinite."""

    event: Event
    birnbaum: float  # P1 - P0
    fussell_vesely: float  # (P - P0) / P
    risk_achievement: float | None = None  # P1 / P
    risk_reduction: float | None = None  # P / P0


@dataclass(frozen=True, kw_only=True)
class ImportanceRanking:
    subject: Subject
    mean_unavailability: float
    events: tuple[EventImportance, ...]  # the largest Fussell-Vesely first


def rank_cut_sets(focus: Focus, *, limit: int = 50) -> CutSetRanking:
    """Counts all the minimal cut sets, and lists the `limit` that contribute most.

    Parts that are tested together are at their worst together, so a set's mean is not the product of its events' means.
    That product only picks the candidates.
    """
    if not 1 <= limit <= MOST_CUT_SETS:
        raise InputError("limit", f"must be between 1 and {MOST_CUT_SETS}, not {limit}")
    exposure, events, total = focus.exposure, _events(focus), _mean(focus)
    sets = cut_sets(focus.tree, focus.node)

    def weighed(names: tuple[str, ...]) -> CutSet:
        chance = exposure.mean(math.prod((exposure.events[name] for name in names), start=np.ones(len(exposure.times))))
        members = sorted((events[name] for name in names), key=lambda event: (-event.probability, event.label))
        return CutSet(events=tuple(members), probability=chance, share=min(chance / total, 1) if total else 0)

    def ranked(candidates: list[tuple[str, ...]]) -> tuple[CutSet, ...]:
        return tuple(sorted(map(weighed, candidates), key=lambda each: (-each.probability, len(each.events))))

    means = {name: event.probability for name, event in events.items()}
    return CutSetRanking(
        subject=focus.subject,
        mean_unavailability=total,
        count=_storable(sets.count),
        by_order=tuple(OrderCount(order=order, count=_storable(n)) for order, n in sets.count_by_order().items()),
        cut_sets=ranked([names for names, _ in sets.most_likely(means, max(limit * _CANDIDATES, 100))])[:limit],
        single_points=ranked([(name,) for name in sets.single_points()]),
    )


def rank_importance(focus: Focus) -> ImportanceRanking:
    """Birnbaum, Fussell-Vesely, risk achievement and risk reduction of every event under the node."""
    exposure, events = focus.exposure, _events(focus)
    measures = importance(focus.tree, focus.node, exposure.events, exposure.weights)
    return ImportanceRanking(
        subject=focus.subject,
        mean_unavailability=_mean(focus),
        events=tuple(
            EventImportance(
                event=events[name],
                birnbaum=each.birnbaum,
                fussell_vesely=each.fussell_vesely,
                risk_achievement=each.risk_achievement,
                risk_reduction=each.risk_reduction,
            )
            for name, each in measures.items()
        ),
    )


def _events(focus: Focus) -> dict[str, Event]:
    demand, exposure, shared = focus.demand, focus.exposure, focus.assessor.logic().shared
    missing = {fault_of(code) for code in focus.missing}
    return {
        name: Event(
            name=name,
            label=demand.label(name),
            nodes=(code,) if (code := demand.node_of(name)) else shared[name][1],
            probability=exposure.mean(exposure.events[name]),
            common_cause=name in shared,
            missing=name in missing,
        )
        for name in focus.reached
        if name not in demand.gates
    }


def _mean(focus: Focus) -> float:
    return focus.exposure.mean(focus.exposure.evaluate(focus.tree)[focus.node])


def _storable(count: int) -> int:
    """Stored numbers are read back as floats."""
    return int(float(min(count, _LARGEST_COUNT)))
