"""Everything that the command and the upload page report about an Open-PSA model."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from apps.description.scalars import Between
from apps.errors import InputError, within

from ..faulttree import CompiledTree, Importance, TooLargeError, compile_tree, cut_sets, importance
from ..units import Floats
from .model import Model

Progress = Callable[[float, str], None]

MISSION_TIME_HOURS = 8760.0
MAX_HOURS = 1e9
MAX_POINTS = 1_000_000
MAX_LISTED = 10_000
MAX_COUNT_DIGITS = 1000
WORKING_CELLS = 1 << 22  # 32 MB of event probabilities at a time


@dataclass(frozen=True, kw_only=True)
class CutSet:
    events: tuple[str, ...]
    probability: float
    share: float  # of the top's probability. Cut sets overlap, so their shares may add up to more than 1.


@dataclass(frozen=True, kw_only=True)
class Curve:
    hours: tuple[float, ...]
    probability: tuple[float, ...]
    mean: float  # by the trapezium rule, so it and the peak miss whatever happens between the points
    peak: float


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """What was not asked for is `None` or empty. All but the curve is at the mission time."""

    name: str
    top: str
    mission_time_hours: float
    probability: float
    basic_events: int
    coherent: bool  # it has no negation
    # Counts are stored as digits, because JSON readers round a number above 2**53.
    cut_sets_by_order: tuple[tuple[int, str], ...] | None = None
    single_points: tuple[str, ...] | None = None
    cut_sets: tuple[CutSet, ...] = ()
    importance: tuple[tuple[str, Importance], ...] = ()  # pairs, since a database may reorder a mapping
    curve: Curve | None = None
    labels: Mapping[str, str] = field(default_factory=dict)  # of the names above, where the model has one
    notes: tuple[str, ...] = ()

    @property
    def minimal_cut_sets(self) -> int | None:
        return None if self.cut_sets_by_order is None else sum(int(count) for _, count in self.cut_sets_by_order)


def analyse(
    model: Model,
    *,
    top: str | None = None,
    mission_time_hours: float = MISSION_TIME_HOURS,
    time_step_hours: float | None = None,
    count_cut_sets: bool = False,
    list_cut_sets: int = 0,
    with_importance: bool = False,
    order: str = "auto",
    progress: Progress | None = None,
) -> Analysis:
    """The exact probability of the top gate, and whatever else is asked for. Cut sets cost nothing unless they are.

    `list_cut_sets` is how many of the likeliest to list. `progress` is told the share done and the stage that begins,
    and may raise to cancel. Raises `InputError`, or its kind `TooLargeError`.
    """
    report = progress or (lambda _share, _stage: None)
    top = model.top(top)
    with within("mission time"):
        _check(mission_time_hours, Between(0, MAX_HOURS))
    with within("cut sets to list"):
        _check(list_cut_sets, Between(0, MAX_LISTED))
    hours = None if time_step_hours is None else _times(mission_time_hours, time_step_hours)

    report(0.0, "Building the decision diagrams")
    try:
        tree = compile_tree(model.gates, [top], order=order)
    except TooLargeError as error:
        raise TooLargeError(f"{model.places[top]}, gate {top}", error.cause) from None
    events = {name: float(value) for name, value in model.probabilities(tree.events, mission_time_hours).items()}
    probability = float(tree.probabilities(events)[top])
    curve = None if hours is None else _curve(model, tree, top, hours, report)

    by_order, single_points, likeliest = None, None, []
    if count_cut_sets or list_cut_sets:
        report(0.7, "Finding the minimal cut sets")
        found = cut_sets(tree, top)
        single_points, likeliest = tuple(found.single_points()), found.most_likely(events, list_cut_sets)
        if count_cut_sets:
            if found.count >= 10**MAX_COUNT_DIGITS:
                raise TooLargeError(f"gate {top}", f"its count of cut sets has more than {MAX_COUNT_DIGITS:,} digits")
            by_order = tuple((size, str(count)) for size, count in found.count_by_order().items())
    measures = {}
    if with_importance:
        report(0.9, "Measuring importance")
        measures = importance(tree, top, events)

    named = {top, *measures, *(single_points or ()), *(name for names, _ in likeliest for name in names)}
    report(1.0, "Done")
    return Analysis(
        name=model.name,
        top=top,
        mission_time_hours=float(mission_time_hours),
        probability=probability,
        basic_events=len(tree.events),
        coherent=tree.coherent,
        cut_sets_by_order=by_order,
        single_points=single_points,
        cut_sets=tuple(
            CutSet(events=names, probability=chance, share=min(chance / probability, 1.0) if probability else 0.0)
            for names, chance in likeliest
        ),
        importance=tuple(measures.items()),
        curve=curve,
        labels={name: label for name, label in model.labels.items() if name in named},
        notes=model.notes,
    )


def _check(value: float, limits: Between) -> None:
    if value != value:
        raise InputError("", "it is not a number")
    limits.check(value)


def _times(mission_time_hours: float, step_hours: float) -> Floats:
    """Whole steps from 0, and then the mission time itself."""
    with within("time step"):
        _check(step_hours, Between(0, MAX_HOURS, above=True))
        steps = mission_time_hours / step_hours * (1 - 1e-12)
        if steps > MAX_POINTS:
            least = mission_time_hours / MAX_POINTS
            raise InputError("", f"a curve has at most {MAX_POINTS:,} steps, so use at least {least:g} hours")
    return np.append(np.arange(math.ceil(steps)) * float(step_hours), mission_time_hours)


def _curve(model: Model, tree: CompiledTree, top: str, hours: Floats, report: Progress) -> Curve:
    values = np.empty(len(hours))
    varying = model.expressions.varying(model.expression_of[name] for name in tree.events)
    chunk = max(1, min(WORKING_CELLS // (len(varying) + 1), (1 << 30) // (tree.size + 1), 1 << 15))
    for start in range(0, len(hours), chunk):
        report(0.3 + 0.4 * start / len(hours), "Following the probability over time")
        span = slice(start, start + chunk)
        values[span] = tree.probabilities(model.probabilities(tree.events, hours[span]))[top]
    mean = float(np.trapezoid(values, hours / hours[-1]) if hours[-1] else values[0])
    peak = float(values.max())
    return Curve(hours=tuple(hours.tolist()), probability=tuple(values.tolist()), mean=min(mean, peak), peak=peak)
