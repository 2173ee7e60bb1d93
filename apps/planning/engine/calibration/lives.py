"""Weibull lives for the handbook model, fitted to each kind of component."""

import datetime as dt
import math
import statistics
from dataclasses import dataclass, replace

import numpy as np

from apps.description.nodes import Handbook, Node
from apps.description.site import Site
from apps.reliability import wording

from ..common import Progress, stretch
from .fitting import Estimate, fit
from .threshold import FAILURES_PER_PARAMETER
from .trials import Evidence, Trials

_LOG_LIVES, _LOG_SHAPES = (math.log(0.05), math.log(1e5)), (math.log(0.2), math.log(10))


@dataclass(frozen=True, kw_only=True)
class NodeChange:
    """The values that one component takes when a fit is adopted."""

    site: str
    node: str
    shape: float
    handbook: Handbook


@dataclass(frozen=True, kw_only=True)
class LifeFit:
    kind: str  # the code of the components' condition table, or else their name
    label: str
    message: str
    components: int
    failures: int
    censored: int  # lives that ended, or still run, with no failure seen
    present_life_years: float | None = None  # the median of those that have one
    present_shape: float
    life_years: Estimate | None = None
    shape: Estimate | None = None
    changes: tuple[NodeChange, ...] = ()  # empty if nothing should be adopted


def fit_lives(evidence: Evidence, as_of: dt.date, confidence: float, progress: Progress) -> tuple[LifeFit, ...]:
    """One fit for each kind of component that has been tested at a known age, those with most failures first."""
    steps = evidence.steps[~np.isnan(evidence.steps["ages"]).any(axis=1)]
    kinds: dict[str, list[int]] = {}
    for part, (site, code) in enumerate(evidence.ledger.parts):
        node = site.hierarchy.nodes[code]
        if site.hierarchy.is_component(code) and not (node.handbook and node.handbook.stages):
            kinds.setdefault(site.table_index[node.table].code if node.table else node.name, []).append(part)
    suspects = np.bincount(evidence.steps["failure"] + 1, minlength=1)
    named = (steps["failure"] < 0) | (suspects[steps["failure"] + 1] == 1)
    fits = []
    for done, (kind, parts) in enumerate(kinds.items()):
        own = np.isin(steps["part"], parts)
        trials = Trials(steps[own], named[own], evidence.start_failure)
        if len(trials.trials):
            report = stretch(progress, done / len(kinds), (done + 1) / len(kinds))
            fits.append(_fit_life(evidence, kind, parts, trials, as_of, confidence, report))
    return tuple(sorted(fits, key=lambda each: (-each.failures, each.label)))


def _fit_life(
    evidence: Evidence,
    kind: str,
    parts: list[int],
    trials: Trials,
    as_of: dt.date,
    confidence: float,
    progress: Progress,
) -> LifeFit:
    members = [(site, site.hierarchy.nodes[code]) for site, code in (evidence.ledger.parts[part] for part in parts)]
    site, node = members[0]
    lives = [each.handbook.life_years for _, each in members if each.handbook and each.handbook.life_years]
    label = site.table_index[node.table].name if node.table else node.name
    result = LifeFit(
        kind=kind,
        label=label,
        message=(
            f"Too little data: {wording.plural(trials.failures, 'failure')}. "
            f"A life needs {FAILURES_PER_PARAMETER}, and a shape {2 * FAILURES_PER_PARAMETER}."
        ),
        components=len(np.unique(trials.trials["part"])),
        failures=trials.failures,
        censored=_censored(trials),
        present_life_years=statistics.median(lives) if lives else None,
        present_shape=statistics.median(each.shape for _, each in members),
    )
    if trials.failures < FAILURES_PER_PARAMETER:
        return result

    factor, stress = np.array([_factors(*member) for member in members])[np.searchsorted(parts, trials.steps["part"])].T
    with np.errstate(divide="ignore"):
        log_ages = np.log(trials.steps["ages"].T * stress)

    def log_likelihood(log_life: float, log_shape: float) -> float:
        progress(0, f"Fitting the life of {label}")
        before, now = np.exp(np.minimum(math.exp(log_shape) * (log_ages - log_life), 300))
        return trials.log_likelihood(trials.chances(factor * (now - before)))

    held = (math.log(result.present_shape),) * 2
    both = trials.failures >= 2 * FAILURES_PER_PARAMETER
    logs, _ = fit(log_likelihood, [_LOG_LIVES, _LOG_SHAPES if both else held], confidence)
    if both and not all(each.bounded for each in logs):
        logs, _ = fit(log_likelihood, [_LOG_LIVES, held], confidence)
    life, shape = (replace(e, value=math.exp(e.value), low=math.exp(e.low), high=math.exp(e.high)) for e in logs)
    if not life.bounded:
        return replace(result, message="These records do not pin a life down. There is nothing to adopt.")
    source = f"Fitted on {as_of} to {wording.plural(trials.failures, 'failure')} of {result.components} components"
    changes = tuple(
        NodeChange(
            site=site.code,
            node=node.code,
            shape=round(shape.value, 3),
            handbook=replace(node.handbook or Handbook(), life_years=float(f"{life.value:.4g}"), source=source),
        )
        for site, node in members
        if node.code in site.hierarchy.in_service(as_of) and (node.installed or site.commissioned)
    )
    of_shape = (
        f"{shape.low:.2f} to {shape.high:.2f}" if shape.fitted else "held, since there is too little data to fit it"
    )
    span = " to ".join(wording.number(each) for each in (life.low, life.high))
    message = f"A life of {wording.number(life.value)} years ({span}), with a shape of {shape.value:.2f} ({of_shape})."
    return replace(result, message=message, life_years=life, shape=shape, changes=changes)


def _factors(site: Site, node: Node) -> tuple[float, float]:
    """(c, s) in H = c·(s·age / life)^θ. A fitted life is before K-factors and duty, as a handbook's is."""
    if node.handbook is None:
        return 1, 1
    k, duty = math.prod(node.handbook.k), node.handbook.duty
    return (1, k * duty) if site.assumptions.k_factors == "life" else (k, duty)


def _censored(trials: Trials) -> int:
    order = np.argsort(trials.steps["part"], kind="stable")
    steps, counted = trials.steps[order], trials.counted[order]
    life = np.cumsum(steps["renewed"] | (np.diff(steps["part"], prepend=-1) != 0))
    return len(np.setdiff1d(life[counted], life[counted & (steps["failure"] >= 0)]))
