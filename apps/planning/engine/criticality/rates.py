"""A component's failure rate, from the best source that there is. ERDC TR-05-3, section 4.1.1."""

import math

import numpy as np

from apps.description.records import GateTest
from apps.reliability.engine.dormancy import Model
from apps.reliability.engine.history import History
from apps.reliability.engine.units import HOURS_PER_YEAR, to_years

from .formulas import zero_failure_rate
from .worksheets import Worksheet


class Rates:
    def __init__(self, history: History, model: Model, *, hours: float, confidence: float) -> None:
        self._history, self._confidence = history, confidence
        dormancy, now = history.models[model].copy(), to_years(history.date)
        self._rated = dormancy.rated
        dormancy.repair(np.ones(len(history.parts), dtype=bool))
        end = np.array([now + hours / HOURS_PER_YEAR])
        hazard = dormancy.hazard_until(end)[:, 0]
        staged = dormancy.stages.rows
        hazard[staged] = -np.log1p(-np.minimum(dormancy.run(end)[staged, 0], 1 - 1e-16))
        # A rated part's clock restarts every period, so its rate is the period's mean and not that of the day.
        self._modelled = np.where(self._rated, dormancy.factor / dormancy.span / HOURS_PER_YEAR, hazard / hours)

    def of(self, sheet: Worksheet) -> tuple[float | None, str]:
        """Failures per hour, and where the figure came from."""
        if sheet.rate_per_hour is not None:
            return sheet.rate_per_hour, "Given"
        if sheet.service_hours:
            return self._from_service(sheet.service_hours, sheet.failures)
        history = self._history
        row = history.parts.row[sheet.component]
        if self._rated[row] or history.parts.nodes[row].handbook:
            return float(self._modelled[row]), "Its ratings" if self._rated[row] else "Its handbook curve, at its age"
        tests = (each for each in history.site.effective_records if isinstance(each, GateTest))
        failures = sum(each.cause == sheet.component and each.date <= history.date for each in tests)
        # Only time that a test has looked back over shows that the part had not failed.
        seen = history.last_tested[history.parts.efficiency[:, row] > 0, row].max(initial=-math.inf)
        years = seen - max(to_years(history.start), history.parts.added[row])
        return self._from_service(float(years) * HOURS_PER_YEAR, failures) if years > 0 else (None, "No data")

    def _from_service(self, hours: float, failures: int) -> tuple[float, str]:
        if failures:
            return failures / hours, f"{failures:,} failed in {hours:,.0f} hours"  # equation 3
        source = f"No failure in {hours:,.0f} hours, by chi-square at {self._confidence * 100:g}% confidence"
        return zero_failure_rate(hours, self._confidence), source
