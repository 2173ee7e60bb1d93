"""Why no plan meets the limit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from apps.description.nodes import TestType

from ..outlook import Outlook
from .results import Obstacle

_MOST_OBSTACLES = 12
_MOST_SAMPLES = 3000


def obstacles(outlook: Outlook, tests: Sequence[TestType], *, years: float, limit: float) -> tuple[Obstacle, ...]:
    """Take the costliest part as perfect, then the next, until the plan of `tests` would meet the limit."""
    parts = outlook.history.parts
    forecast = outlook.forecast(years, tests)
    if len(forecast.times) > _MOST_SAMPLES:
        # Drawn by weight at golden-ratio steps, which cannot keep time with any interval.
        shares = np.sort(np.arange(1, _MOST_SAMPLES + 1) * (5**0.5 - 1) / 2 % 1)
        kept = np.searchsorted(np.cumsum(forecast.weights), shares)
        weights = np.full(_MOST_SAMPLES, 1 / _MOST_SAMPLES)
        forecast = replace(
            forecast, times=forecast.times[kept], weights=weights, unavailability=forecast.unavailability[:, kept]
        )
    _, costs = outlook.assessor.costs(forecast, outlook.node)
    found: list[Obstacle] = []
    while len(found) < _MOST_OBSTACLES:
        for event, (_, members, _) in outlook.logic.shared.items():
            for member in members:
                costs[member] = costs.get(member, 0) + costs.get(event, 0)
        means = forecast.unavailability @ forecast.weights
        suspects = [code for code in costs if code in parts.row and means[parts.row[code]] > 0]
        if not suspects:
            break
        # Where two failed parts are in series, mending either alone gains nothing, so the likelier fault decides.
        code = max(suspects, key=lambda each: (costs[each] > 1e-12, costs[each] + 1e-12 * means[parts.row[each]]))
        forecast.unavailability[parts.row[code]] = 0
        left, costs = outlook.assessor.costs(forecast, outlook.node)
        label = outlook.site.hierarchy.labels[code]
        found.append(Obstacle(code=code, label=label, reason=_reason(outlook, code), unavailability_without=left))
        if left <= limit:
            break
    return tuple(found)


def _reason(outlook: Outlook, code: str) -> str:
    parts = outlook.history.parts
    row = parts.row[code]
    efficiency = parts.efficiency[:, row].max(initial=0)
    if outlook.history.models[outlook.model].held[row]:
        return "It is out of action, and only a repair puts it back"
    if parts.start_failure[row]:
        return f"It fails to start on {parts.start_failure[row] * 100:.3g}% of demands, which no test prevents"
    if efficiency == 0:
        return "No test finds its faults"
    if efficiency < 1:
        return f"The best test finds only {efficiency * 100:.3g}% of its faults"
    if parts.test_years[:, row].any() or parts.repair_years[row]:
        return "It is out of action during its tests and repairs"
    return "Its faults gather too fast for any interval allowed"
