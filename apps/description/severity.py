"""Which of two states is the worse. Ranges overlap, so the order is by the chance of failure, not by their ends."""

import math
from functools import cache
from statistics import NormalDist

from apps.description.site import Assumptions
from apps.description.tables import Indicator, State


@cache
def _z(accuracy: float) -> float:
    return NormalDist().inv_cdf((1 + accuracy) / 2)


def mid_and_sd(state: State, assumptions: Assumptions) -> tuple[float, float]:
    """Mean and standard deviation of the CI in a state just entered. ERDC/CERL TR-05-40, equation 4.2."""
    low, high = state.ci
    return (low + high) / 2, (high - low) / 2 / _z(assumptions.inspector_accuracy)


def is_failed(state: State, assumptions: Assumptions) -> bool:
    """Whether a part in this state does not work at all."""
    return state.ci[1] <= assumptions.failed_ci


def is_red_flag(state: State, assumptions: Assumptions) -> bool:
    """Whether a fresh rating in this state raises a red flag."""
    return sum(state.ci) / 2 < assumptions.red_flag_ci


def severity(state: State, assumptions: Assumptions) -> tuple[bool, float]:
    """Rises as the state gets worse: failed states come last, and the rest by their pf without drift."""
    mid, sd = mid_and_sd(state, assumptions)
    return is_failed(state, assumptions), (assumptions.failure_ci_mean - mid) / math.hypot(
        sd, assumptions.failure_ci_sd
    )


def best_state(indicator: Indicator, assumptions: Assumptions) -> State:
    return min(indicator.states, key=lambda state: severity(state, assumptions))


def state_for_score(indicator: Indicator, score: float, assumptions: Assumptions) -> State | None:
    """The worst state that contains a bare score, else the nearest one below it."""
    fitting = [state for state in indicator.states if state.ci[0] <= score <= state.ci[1]]
    if not fitting:
        below = [state for state in indicator.states if state.ci[1] < score]
        fitting = [state for state in below if state.ci[1] == max(other.ci[1] for other in below)]
    return max(fitting, key=lambda state: severity(state, assumptions), default=None)
