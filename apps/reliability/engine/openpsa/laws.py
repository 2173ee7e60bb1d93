"""The failure laws built into the Open-PSA Model Exchange Format 2.0. Times are in hours and rates per hour.

Arguments are numbers or arrays, in the format's order. No law subtracts from 1, so 1e-20 keeps its digits.
"""

import numpy as np

from ..units import Floats

_ROUNDING = 1e-14  # a time this close to a test, relatively, is the time of the test


def exponential(rate: Floats, hours: Floats) -> Floats:
    return -np.expm1(-rate * hours)


def weibull(scale: Floats, shape: Floats, shift: Floats, hours: Floats) -> Floats:
    return -np.expm1(-((np.maximum(hours - shift, 0) / scale) ** shape))


def repairable(on_demand: Floats, rate: Floats, repair_rate: Floats, hours: Floats) -> Floats:
    """The format's GLM: it starts at the chance of failing on demand and settles at λ / (λ + μ)."""
    both = rate + repair_rate
    return np.minimum(on_demand * np.exp(-both * hours) + rate * _decay_integral(both, hours), 1)


def tested(rate: Floats, interval: Floats, first: Floats, hours: Floats) -> Floats:
    """Perfect, instant tests and repairs. At the time of a test it has the value from just before."""
    tests = np.ceil((hours - first) * ((1 - _ROUNDING) / interval))
    return exponential(rate, np.where(tests > 0, hours - (first - interval) - tests * interval, hours))


def tested_and_repaired(rate: Floats, repair_rate: Floats, interval: Floats, first: Floats, hours: Floats) -> Floats:
    """Perfect, instant tests, and repairs that take time."""
    zero, one = np.zeros(()), np.ones(())
    return imperfectly_tested(rate, zero, repair_rate, interval, first, zero, zero, one, one, zero, hours)


def imperfectly_tested(
    rate: Floats,
    rate_in_test: Floats,
    repair_rate: Floats,
    interval: Floats,
    first: Floats,
    broken_by_test: Floats,
    duration: Floats,
    available_in_test: Floats,
    detected: Floats,
    badly_restarted: Floats,
    hours: Floats,
) -> Floats:
    """A Markov chain over working, failed unseen and in repair, through alternate phases of test and service.

    Where the format leaves room, this reads it as SCRAM does: a fault goes to repair when the test ends, a part in
    repair is not tested, and only a repair can end in a bad restart.
    """

    def from_repair(span: Floats) -> list[Floats]:
        done = exponential(repair_rate, span)
        slower = np.minimum(rate, repair_rate)
        working = repair_rate * np.exp(-slower * span) * _decay_integral(abs(repair_rate - rate), span)
        working = working * (1 - badly_restarted)
        return [working, np.maximum(done - working, 0), np.exp(-repair_rate * span)]

    def service(span: Floats) -> Floats:
        return _matrix([np.exp(-rate * span), exponential(rate, span), 0], [0, 1, 0], from_repair(span))

    def test(span: Floats) -> Floats:
        broken = broken_by_test + (1 - broken_by_test) * exponential(rate_in_test, span)
        from_working = [1 - broken, broken * (1 - detected), broken * detected]
        return _matrix(from_working, [0, 1 - detected, detected], from_repair(span))

    since_first = np.maximum(hours - first, 0)
    cycles = np.floor(since_first / interval * (1 + _ROUNDING))
    into_cycle = np.maximum(since_first - cycles * interval, 0)
    before = _after(service(first)[..., :1, :], test(duration) @ service(interval - duration), cycles)
    now = before @ test(np.minimum(into_cycle, duration)) @ service(np.maximum(into_cycle - duration, 0))
    down = now[..., 0, 1] + now[..., 0, 2]
    out_for_test = (available_in_test == 0) & (into_cycle <= duration)
    down = np.where(out_for_test, 1 - before[..., 0, 2] * from_repair(into_cycle)[0], down)
    down = np.where(hours <= first, exponential(rate, hours), np.minimum(down, 1))
    return np.where((duration <= interval) & np.isfinite(cycles), down, np.nan)


def _decay_integral(rate: Floats, hours: Floats) -> Floats:
    """The integral of exp(-rate·t) up to `hours`, which is `hours` at rate 0."""
    return np.where(rate > 0, exponential(rate, hours) / np.where(rate > 0, rate, 1), hours)


def _matrix(*rows: list) -> Floats:
    cells = np.stack(np.broadcast_arrays(*(cell for row in rows for cell in row)), axis=-1)
    return cells.reshape(*cells.shape[:-1], 3, 3)


def _after(state: Floats, cycle: Floats, cycles: Floats) -> Floats:
    """The state after a whole number of cycles, by repeated squaring."""
    left = np.where(np.isfinite(cycles), cycles, 0)[..., None, None]
    while left.any():
        state = np.where(left % 2 == 1, state @ cycle, state)
        cycle = cycle @ cycle
        cycle /= cycle.sum(axis=-1, keepdims=True)  # or each squaring would double the rounding error
        left = left // 2
    return state
