"""Predicted against observed failures by CI band, and the CI at which parts fail."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.special import betaincinv

from apps.reliability import wording
from apps.reliability.engine.units import Floats

from ..common import Progress
from .fitting import Estimate, fit
from .trials import Evidence

BANDS = ((0, 9), (10, 24), (25, 39), (40, 54), (55, 69), (70, 84), (85, 100))  # ERDC/CERL TR-05-40, table 2.2
FAILURES_PER_PARAMETER = 10

_MEANS, _SDS = (0.0, 100.0), (1.0, 50.0)  # what a site's assumptions allow


@dataclass(frozen=True, kw_only=True)
class Band:
    """The trials of components whose worst indicator lay in a band. Rates are per trial."""

    label: str
    trials: int
    failures: int
    predicted_failures: float
    observed_rate: float
    low: float  # the exact binomial interval of the observed rate
    high: float
    predicted_rate: float  # under the assumptions that each site has now
    fitted_rate: float | None = None
    verdict: Literal["consistent", "more-than-predicted", "fewer-than-predicted"]


@dataclass(frozen=True, kw_only=True)
class ThresholdFit:
    message: str
    mean: Estimate | None = None
    sd: Estimate | None = None
    log_likelihood_gain: float = 0  # over the present assumptions
    assumptions: Mapping[str, float] = field(default_factory=dict)  # the fields to adopt; empty if none should be


def fit_threshold(evidence: Evidence, present_sd: float, confidence: float, progress: Progress) -> ThresholdFit:
    trials = evidence.by_condition
    if trials.failures < FAILURES_PER_PARAMETER:
        found = f"{wording.plural(trials.failures, 'failure')} in {wording.plural(len(trials.trials), 'trial')}"
        need = f"A fit needs at least {FAILURES_PER_PARAMETER} failures."
        return ThresholdFit(message=f"Too little data to fit the failure threshold: {found} of rated parts. {need}")
    calls = 0

    def log_likelihood(mean: float, sd: float) -> float:
        nonlocal calls
        calls += 1
        progress(calls / (calls + 300), "Fitting the failure threshold")
        return trials.log_likelihood(evidence.chances((mean, sd)))

    both = trials.failures >= 2 * FAILURES_PER_PARAMETER
    (mean, sd), best = fit(log_likelihood, [_MEANS, _SDS if both else (present_sd, present_sd)], confidence)
    if not sd.bounded:
        (mean, sd), best = fit(log_likelihood, [_MEANS, (present_sd, present_sd)], confidence)
    gain = best - trials.log_likelihood(evidence.chances())
    if not mean.bounded:
        message = (
            f"These records do not pin the threshold down: its mean could be anywhere from CI {mean.low:.1f} to "
            f"{mean.high:.1f}, which reaches the end of the scale. There is nothing to adopt."
        )
        return ThresholdFit(message=message, mean=mean, sd=sd, log_likelihood_gain=gain)
    spread = f"of {sd.value:.1f} ({sd.low:.1f} to {sd.high:.1f})"
    if not sd.fitted:
        spread = f"held at {sd.value:.1f}, since there is too little data to fit it"
    return ThresholdFit(
        message=(
            f"From {wording.plural(trials.failures, 'failure')}, parts fail around CI {mean.value:.1f} "
            f"({mean.low:.1f} to {mean.high:.1f}), with a standard deviation {spread}."
        ),
        mean=mean,
        sd=sd,
        log_likelihood_gain=gain,
        assumptions={
            "failure_ci_mean": round(mean.value, 2),
            "failure_ci_sd": round(sd.value, 3) if sd.fitted else sd.value,
        },
    )


def bands(evidence: Evidence, threshold: ThresholdFit, confidence: float) -> tuple[Band, ...]:
    """Bands without a trial are left out. A failure with several suspects is laid on the likeliest."""
    trials, predicted = evidence.by_condition, evidence.chances()
    fitted: Floats | None = None
    if threshold.mean and threshold.sd:
        fitted = evidence.chances((threshold.mean.value, threshold.sd.value))
    suspects = np.flatnonzero(trials.suspect)
    order = np.lexsort((-predicted[suspects], trials.failure))
    failed = np.zeros(len(predicted), dtype=bool)
    failed[suspects[order[np.unique(trials.failure[order], return_index=True)[1]]]] = True
    band_of = np.searchsorted([low for low, _ in BANDS], trials.trials["ci"], side="right") - 1
    found = []
    for index, (lowest, highest) in enumerate(BANDS):
        within = (band_of == index) & (failed | ~trials.suspect)
        count, failures = int(within.sum()), int(failed[within].sum())
        if not count:
            continue
        low, high = binomial_interval(failures, count, confidence)
        rate = float(predicted[within].mean())
        found.append(
            Band(
                label=f"CI {lowest}–{highest}",
                trials=count,
                failures=failures,
                predicted_failures=rate * count,
                observed_rate=failures / count,
                low=low,
                high=high,
                predicted_rate=rate,
                fitted_rate=None if fitted is None else float(fitted[within].mean()),
                verdict="more-than-predicted"
                if rate < low
                else "fewer-than-predicted"
                if rate > high
                else "consistent",
            )
        )
    return tuple(found)


def binomial_interval(failures: int, trials: int, confidence: float) -> tuple[float, float]:
    """The Clopper-Pearson interval."""
    tail = (1 - confidence) / 2
    low = betaincinv(failures, trials - failures + 1, tail) if failures else 0
    high = betaincinv(failures + 1, trials - failures, 1 - tail) if failures < trials else 1
    return float(low), float(high)
