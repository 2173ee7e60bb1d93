"""A site followed through its history: an assessment on each record's date, and the outlook from the last day."""

import datetime as dt
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from apps.description.site import Site

from .assessment import Assessment, Assessor
from .dormancy import MODELS, Model
from .findings import Findings, findings, inspection_effect
from .history import History
from .units import DAYS_PER_YEAR, Floats

MOST_CURVE_POINTS = 4000
_UNIX_EPOCH = dt.date(1970, 1, 1).toordinal()

Curve = dict[str, list[float]]  # "days" since 1970, and "unavailability" at each


@dataclass(frozen=True)
class Outlook:
    """A site as it stands on one day. The assessor's history stays on that day, for further questions."""

    assessor: Assessor
    assessment: Assessment
    findings: Findings

    def curves(self, code: str | None = None) -> dict[Model, Curve]:
        """A node's point unavailability, from the first record to the end of the forecast."""
        code = code or self.assessor.site.hierarchy.root
        return {model: _thin(*self.assessor.curve(model, code, self.assessment.forecasts[model])) for model in MODELS}


def start(site: Site, today: dt.date) -> Assessor:
    """An assessor at the beginning of the site's history."""
    return Assessor(History(site, as_of=today, trace=True))


def follow(
    site: Site,
    today: dt.date,
    *,
    since: dt.date | None = None,
    keep: Callable[[Assessment], None] | None = None,
    only: Collection[dt.date] | None = None,
    assessor: Assessor | None = None,
) -> Outlook:
    """The outlook from `today`. On the way, `keep` gets the assessment of each earlier record date from `since` on.

    `only` narrows those dates further. A `keep` with questions of its own passes an `assessor` from `start`.
    """
    assessor = assessor or start(site, today)
    history = assessor.history
    dates = {record.date for record in site.effective_records if record.date < today} if keep else set()
    kept = {date for date in dates if date >= (since or dt.date.min) and (only is None or date in only)}
    inspected = {
        record.date for record in site.effective_records if record.kind == "inspection" and record.date <= today
    }
    *_, previous, last = [None, None, *sorted(inspected)]
    effect = None
    for date in sorted({today, *kept, *filter(None, [last])}):
        without = history.without_inspections_of(date) if date == last else None
        history.advance_to(date)
        assessment = assessor.assess()
        if without:
            effect = inspection_effect(assessor, assessment, without, previous=previous)
        if keep and date in kept:
            keep(assessment)
    return Outlook(assessor, assessment, findings(assessor, assessment, effect))


def _thin(times: Floats, values: Floats) -> Curve:
    """Few enough points to draw, keeping each stretch's lowest and highest so that no tooth is lost."""
    times, values = times[~np.isnan(values)], values[~np.isnan(values)]
    if len(times) > MOST_CURVE_POINTS:
        stretches = np.array_split(np.arange(len(times)), MOST_CURVE_POINTS // 2 - 1)
        ends = [stretch[pick(values[stretch])] for stretch in stretches for pick in (np.argmin, np.argmax)]
        chosen = np.unique([0, *ends, len(times) - 1])
        times, values = times[chosen], values[chosen]
    return {
        "days": np.round(times * DAYS_PER_YEAR - _UNIX_EPOCH, 2).tolist(),
        "unavailability": [float(f"{value:.4g}") for value in values],
    }
