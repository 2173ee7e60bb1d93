"""How fast an indicator moves through its states, as a multiple of the pace that its design life implies."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

from apps.description.severity import severity
from apps.description.site import Assumptions
from apps.description.tables import Indicator, State
from apps.reliability.engine import formulas
from apps.reliability.engine.units import INSTANT

# Before any rating, ln(pace) is normal about 0. The report's double and half rates lie one standard deviation out.
_PRIOR = NormalDist(0, math.log(2))
_SLOWEST, _FASTEST = 0.05, 20


@dataclass(frozen=True)
class Ladder:
    """An indicator's distinct ranges from best to worst, and the years that its design life allows in each."""

    states: tuple[State, ...]
    years: float

    def rung(self, state: State) -> int:
        return next(rung for rung, each in enumerate(self.states) if each.ci == state.ci)


@dataclass(frozen=True)
class Decline:
    """An indicator's way down its ladder. The ratings allow any pace from `least` to `most`."""

    ladder: Ladder
    rung: int
    leaves: float  # when it moves to the next rung
    pace: float = 1
    least: float = 0
    most: float = math.inf

    def state_at(self, time: float) -> State:
        moves = 0
        if time + INSTANT >= self.leaves:
            moves = 1 + math.floor((time + INSTANT - self.leaves) * self.pace / self.ladder.years)
        return self.ladder.states[min(self.rung + moves, len(self.ladder.states) - 1)]


def ladder(indicator: Indicator, design_life_years: float, assumptions: Assumptions) -> Ladder:
    """TR-05-40, section 4.6: the states down to CI 40 share the design life equally."""
    states = sorted({each.ci: each for each in indicator.states}.values(), key=lambda each: severity(each, assumptions))
    passed = formulas.states_passed((each.ci for each in states), down_to_ci=assumptions.design_life_ci)
    return Ladder(tuple(states), design_life_years / passed if passed else math.inf)


def as_designed(steps: Ladder, since: float, rung: int = 0) -> Decline:
    return Decline(steps, rung, since + steps.years)


def observed(steps: Ladder, seen: Sequence[tuple[float, int]], new_on: float | None) -> Decline:
    """The decline shown by (time, rung) ratings that never improve. `new_on` is when the part was new, if it has not
    been improved since.

    A rating places a part only somewhere in its state, so ratings bound the pace and do not fix it. The pace taken is
    the median of the prior within those bounds. Where bounds conflict, the part has changed pace, and the faster holds.
    """
    last, rung = seen[-1]
    if math.isinf(steps.years):
        return as_designed(steps, last, rung)
    runs = [list(run) for _, run in itertools.groupby(seen, key=lambda rating: rating[1])]
    ends = [rating for run in runs for rating in (run[0], run[-1])]
    spans = [(b - a, moved - start, 1) for (a, start), (b, moved) in itertools.combinations(ends, 2)]
    spans += [] if new_on is None else [(time - new_on, reached, 0) for time, reached in ends]
    bottom = len(steps.states) - 1
    spans = [span for span in spans if span[0] > INSTANT]
    least = max([0.0, *((moves - doubt) * steps.years / years for years, moves, doubt in spans)])
    # Nothing lies below the last rung, so time spent there sets no upper bound.
    limits = ((moves + 1) * steps.years / years for years, moves, _ in spans if rung < bottom)
    most = min(limits, default=math.inf)
    most = most if most > least else math.inf
    pace = _median_between(least, most)

    stay, first = steps.years / pace, runs[-1][0][0]
    before = runs[-2][-1][0] if len(runs) > 1 else -math.inf
    if new_on is not None:
        entered = min(max(new_on + rung * stay, before), first)
    else:
        entered = (before + first) / 2 if len(runs) > 1 else first
    return Decline(steps, rung, max(entered + stay, last + 10 * INSTANT), pace, least, most)


def _median_between(least: float, most: float) -> float:
    low, high = (_PRIOR.cdf(math.log(bound)) if bound else 0.0 for bound in (least, most))
    middle = min(max((low + high) / 2, 1e-12), 1 - 1e-12)
    return min(max(math.exp(_PRIOR.inv_cdf(middle)), _SLOWEST), _FASTEST)
