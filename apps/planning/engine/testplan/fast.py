"""Mean unavailability under many test plans at once.

The reliability engine steps through one plan's events. Here a whole batch of plans takes each step together, on
hazards that were tabulated once, and the time between events is integrated over blocks of parts, not over parts.
"""

import math

import numpy as np

from apps.reliability.engine.schedule import next_after
from apps.reliability.engine.units import DAYS_PER_YEAR, INSTANT, Floats, Mask, to_years

from ..outlook import Blocks, Outlook
from .columns import columns_of
from .tables import CERTAIN, locate, untested
from .timetable import retimed, stagger_days

_LONGEST_STEP_YEARS = 1.7
_CELLS_AT_ONCE = 400_000
_OFFSETS = 0.5 + np.array([-1, 0, 1]) * math.sqrt(0.15)  # the three-point Gauss-Legendre rule on [0, 1]
_WEIGHTS = np.array([5, 8, 5]) / 18
_LEAST = math.exp(-CERTAIN)


class FastEvaluator:
    """An event has a kind: first the series of tests (a test type on the parts that share its dates), then each
    replacement at a set age, and last the kind that does nothing."""

    def __init__(self, outlook: Outlook, years: float) -> None:
        parts, dormancy = outlook.history.parts, outlook.history.models[outlook.model]
        self._years = years
        self._blocks = Blocks(outlook.logic, outlook.node)
        members = [[parts.row[code] for code in codes] for codes in self._blocks.members]
        table = untested(outlook, years)
        self._times = table.times
        self._test, self._anchor, self._stagger, masks = _series(outlook)
        others = [renewed for _, renewed in table.renewals] + [np.zeros(len(parts), dtype=bool)]
        efficiency = np.vstack([parts.efficiency[self._test] * masks, *others])
        self._weibull, self._staged = columns_of(dormancy, table, efficiency, members)
        self._renews = np.arange(len(efficiency)) >= len(masks)
        quiet = _quiet_times(table.corners, years)
        self._fixed = np.array([*(time for time, _ in table.renewals), *quiet])
        self._fixed_kinds = np.minimum(len(masks) + np.arange(len(self._fixed)), len(efficiency) - 1)
        always = -np.log(np.maximum(1 - np.maximum(parts.start_failure, dormancy.held), _LEAST))
        self._always = np.array([always[rows].sum() for rows in members])

        # How long after an event each block is under test, and how long until the faults found in it are mended.
        self._testing, self._mending = np.zeros((2, len(efficiency), len(members)))
        for block, rows in enumerate(members):
            testing = (parts.test_years[self._test] * masks)[:, rows]
            found = efficiency[: len(masks), rows] * table.hazard[-1, rows]
            waits = (found * (testing + parts.repair_years[rows])).sum(axis=1)
            self._testing[: len(masks), block] = testing.max(axis=1)
            self._mending[: len(masks), block] = waits / np.maximum(found.sum(axis=1), 1e-300)
        phases = [np.union1d(np.append(0, a), b) for a, b in zip(self._testing, self._mending, strict=True)]
        self._phases = np.array([np.pad(each, (0, max(map(len, phases)) - len(each)), "edge") for each in phases])

    def events(self, intervals: Floats) -> Floats:
        """About how many events each plan has, to which the time of its evaluation is proportional."""
        return (self._years / intervals[:, self._test]).sum(axis=1) + len(self._fixed)

    def means(self, intervals: Floats, firsts: Floats | None = None) -> Floats:
        """One mean per row of `intervals`, which has a column for each of the site's test types.

        `firsts` gives the years to each type's first test. Where it is NaN, tests follow on from the records.
        """
        periods = intervals[:, self._test]
        starts = next_after(0, self._anchor, periods)
        if firsts is not None:
            given = firsts[:, self._test] + self._stagger % periods
            starts = np.where(np.isnan(given), starts, given)
        means = np.zeros(len(intervals))
        events = self.events(intervals)
        waiting = np.argsort(-events, kind="stable")  # plans of like length go together, so little is padding
        width = self._weibull.count + 3 * (self._staged.count + len(self._always)) + 1
        while len(waiting) and len(self._always):
            longest = events[waiting[0]]
            size = min(int(_CELLS_AT_ONCE / (longest * width)) + 4, int((events[waiting] > longest / 2).sum()))
            batch, waiting = waiting[:size], waiting[size:]
            means[batch] = self._means(*self._timeline(starts[batch], periods[batch]))
        return np.minimum(means, 1)

    def _timeline(self, starts: Floats, periods: Floats) -> tuple[Floats, np.ndarray]:
        """Times and kinds of events, (events, plans), from the as-of date to the end."""
        counts = np.maximum(np.ceil((self._years - starts) / periods), 0).max(axis=0).astype(np.intp)
        series = np.repeat(np.arange(len(counts)), counts)
        turns = np.arange(len(series)) - (np.cumsum(counts) - counts)[series]
        fixed = np.broadcast_to(self._fixed, (len(starts), len(self._fixed)))
        times = np.concatenate([starts[:, series] + turns * periods[:, series], fixed], axis=1)
        order = np.argsort(times, axis=1, kind="stable")
        order = order[:, : (times < self._years - INSTANT).sum(axis=1).max() + 1]
        times = np.minimum(np.take_along_axis(times, order, axis=1), self._years)
        kinds = np.where(times < self._years - INSTANT, np.append(series, self._fixed_kinds)[order], -1)
        return times.T.copy(), kinds.T.copy()

    def _means(self, times: Floats, kinds: np.ndarray) -> Floats:
        lengths = np.diff(times, axis=0)
        at_events = locate(self._times, times)
        at_nodes = locate(self._times, times[:-1] + _OFFSETS[:, None, None] * lengths)
        outages = self._phases.shape[1] > 1

        columns = self._weibull
        hazard = columns.hazard.at(*at_events)
        decay = np.exp(hazard[:-1] - hazard[1:])
        found = columns.efficiency.take(kinds, axis=0)
        sound = 1 - found  # 1 - U after each event, once the loop has passed
        sound[1:] *= decay
        sound[0] = sound[0] * np.exp(-columns.gathered) + found[0]
        for step in range(1, len(times)):
            row = sound[step]
            row *= sound[step - 1]
            row += found[step]
        after = _gathered(sound, columns.blocks) + self._always
        before = _gathered(sound[:-1] * decay, columns.blocks) + self._always if outages else after[1:]
        between = columns.block_hazard.at(*at_nodes)
        between += after[:-1] - columns.block_hazard.at(*at_events)[:-1]

        if self._staged.count:
            staged_before, staged_after, staged_between = self._stages(kinds, at_events, at_nodes)
            before, after, between = before + staged_before[1:], after + staged_after, between + staged_between
        total = np.einsum("g,gep,ep->p", _WEIGHTS, self._system(between), lengths)
        if outages:
            total += self._outages(kinds[1:], before, after[1:])
        return total / self._years

    def _stages(
        self, kinds: np.ndarray, at_events: tuple[np.ndarray, Floats], at_nodes: tuple[np.ndarray, Floats]
    ) -> tuple[Floats, Floats, Floats]:
        """A staged part is its untested curve, less what tests have mended and has not failed again."""
        columns = self._staged
        hazard, failed = columns.hazard.at(*at_events), columns.untested.at(*at_events)
        decay = np.exp(hazard[:-1] - hazard[1:])
        found = columns.efficiency.take(kinds, axis=0)
        # After a replacement the untested curve is already that of the new part.
        gain = np.where(self._renews[kinds][..., None], 0, found * failed)
        mended = 1 - found
        mended[1:] *= decay
        mended[0] = gain[0]
        for step in range(1, len(kinds)):
            row = mended[step]
            row *= mended[step - 1]
            row += gain[step]
        before, after = 1 - failed, 1 - failed + mended
        before[1:] += mended[:-1] * decay
        between = 1 - columns.untested.at(*at_nodes) + mended[:-1] * np.exp(hazard[:-1] - columns.hazard.at(*at_nodes))
        return _gathered(before, columns.blocks), _gathered(after, columns.blocks), _gathered(between, columns.blocks)

    def _outages(self, kinds: np.ndarray, before: Floats, after: Floats) -> Floats:
        """The years lost while parts are under test or repair. Each test's outage is taken alone."""
        usual = self._system(after)
        lost = np.zeros(kinds.shape[1])
        for start, end in zip(self._phases.T[:-1], self._phases.T[1:], strict=True):
            gathered = np.where((start[:, None] < self._mending)[kinds], before, after)
            gathered[(start[:, None] < self._testing)[kinds]] = CERTAIN
            lost += ((end - start)[kinds] * (self._system(gathered) - usual)).sum(axis=0)
        return lost

    def _system(self, gathered: Floats) -> Floats:
        blocks = np.minimum(-gathered.reshape(-1, gathered.shape[-1]).T, 0, order="C")
        np.negative(np.expm1(blocks, out=blocks), out=blocks)
        return self._blocks.evaluate(blocks).reshape(gathered.shape[:-1])


def _gathered(sound: Floats, blocks: Floats) -> Floats:
    """-ln(1 - U) of each block, from 1 - U of each column."""
    return np.log(np.maximum(sound, _LEAST)) @ -blocks


def _series(outlook: Outlook) -> tuple[np.ndarray, Floats, Floats, Mask]:
    """For each series: its test type, the time from which its tests count, its stagger, and its parts."""
    site, parts, now = outlook.site, outlook.history.parts, to_years(outlook.as_of)
    yearly, biennial = (outlook.schedules([retimed(test, years) for test in site.tests]) for years in (1, 2))
    series, masks = [], []
    for row, (one, two) in enumerate(zip(yearly, biennial, strict=True)):
        anchors = one.due - np.round(two.due - one.due) - now  # a first date stays put; otherwise the last test
        days = stagger_days(one.test)
        staggers = parts.column(
            next((days[each] for each in site.hierarchy.lineage(code) if each in days), 0) / DAYS_PER_YEAR
            for code in parts.codes
        )
        for anchor, stagger in sorted(set(zip(anchors[one.applies], staggers[one.applies], strict=True))):
            series.append((row, anchor, stagger))
            masks.append(one.applies & (anchors == anchor) & (staggers == stagger))
    tests, anchors, staggers = np.array(series).reshape(-1, 3).T
    return tests.astype(np.intp), anchors, staggers, np.array(masks, dtype=bool).reshape(-1, len(parts))


def _quiet_times(corners: Floats, years: float) -> Floats:
    """Where to break the integral even with no test: at the corners of the curves, unless those are very many."""
    edges = np.append(corners, years) if len(corners) <= 3 * years + 1 else np.linspace(0, years, int(3 * years) + 2)
    counts = np.ceil(np.diff(edges) / min(_LONGEST_STEP_YEARS, years / 4)).astype(np.intp)
    pieces = [np.linspace(a, b, n, endpoint=False) for a, b, n in zip(edges[:-1], edges[1:], counts, strict=True)]
    return np.concatenate([*pieces, [years]])
