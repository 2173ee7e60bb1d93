"""Calibration across an organisation's sites, and the changes that adopting it makes."""

import datetime as dt
import statistics
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from apps.description import schema
from apps.description.nodes import Node
from apps.description.scalars import Between
from apps.description.site import Assumptions, Site
from apps.errors import InputError, within
from apps.reliability import wording

from ..common import Progress, checked, listed, stretch
from .lives import LifeFit, NodeChange, fit_lives
from .recording import Ledger, record
from .threshold import Band, ThresholdFit, bands, fit_threshold
from .trials import Evidence


@dataclass(frozen=True, kw_only=True)
class CalibrationInputs:
    confidence: Annotated[float, Between(0.5, 0.999)] = 0.95


@dataclass(frozen=True, kw_only=True)
class CalibrationResult:
    as_of: dt.date
    inputs: CalibrationInputs
    assumptions: Mapping[str, Assumptions]  # of each site that was used
    summary: str
    synthetic: bool  # the evidence is invented
    trials: int  # of rated components; a trial is one component in one test
    failures: int
    predicted_failures: float
    bands: tuple[Band, ...] = ()
    threshold: ThresholdFit
    lives: tuple[LifeFit, ...] = ()
    notes: tuple[str, ...] = ()


def calibrate(
    sites: Sequence[Site], as_of: dt.date, inputs: CalibrationInputs, progress: Progress | None = None
) -> CalibrationResult:
    """Compare the condition model with the recorded tests, and fit its threshold and the handbook model's lives."""
    inputs = checked(inputs)
    with within("sites"):
        schema.require_unique("site", (site.code for site in sites))
    real = [site for site in sites if not site.synthetic]
    used = real if any(site.tests_performed for site in real) else list(sites)
    invented = any(site.synthetic for site in used)
    ledger = Ledger()
    for done, site in enumerate(used):
        stretch(progress, 0, 0.4)(done / len(used), f"Reading the history of {site.name}")
        record(ledger, site, as_of)
    evidence = Evidence(ledger)
    present_sd = statistics.median([site.assumptions.failure_ci_sd for site in used] or [Assumptions().failure_ci_sd])
    threshold = fit_threshold(evidence, present_sd, inputs.confidence, stretch(progress, 0.4, 0.7))
    table = bands(evidence, threshold, inputs.confidence)
    lives = fit_lives(evidence, as_of, inputs.confidence, stretch(progress, 0.7, 1))

    failures, predicted = sum(band.failures for band in table), sum(band.predicted_failures for band in table)
    compared = (
        f"Tests of rated parts found {wording.plural(failures, 'failure')}, where ratings predict {predicted:,.1f}."
    )
    notes = []
    if unnamed := int((np.bincount(evidence.steps["failure"] + 1)[1:] > 1).sum()):
        notes.append(
            f"Failed tests that name no component: {unnamed}. They count towards the threshold but not towards any "
            "life, so the lives may be too long."
        )
    if synthetic := [site.name for site in sites if site.synthetic]:
        left_out = f"Synthetic, so left out: {listed(synthetic)}."
        notes.append("Only synthetic sites have tests, so only they can adopt a fit." if invented else left_out)
    if any(life.changes for life in lives):
        notes.append("A component's shape also sets how its faults gather between tests in the condition model.")
    stretch(progress)(1, "Done")
    return CalibrationResult(
        as_of=as_of,
        inputs=inputs,
        assumptions={site.code: site.assumptions for site in used},
        summary=f"{compared} {threshold.message}" if table else threshold.message,
        synthetic=invented,
        trials=sum(band.trials for band in table),
        failures=failures,
        predicted_failures=predicted,
        bands=table,
        threshold=threshold,
        lives=lives,
        notes=tuple(notes),
    )


def calibrated_site(
    site: Site, result: CalibrationResult, *, threshold: bool = False, kinds: Collection[str] = ()
) -> Site:
    """A copy of the site with the fitted threshold, and with the fitted lives of some kinds of component."""
    if result.synthetic and not site.synthetic:
        raise InputError("site", f"{site.name} is real, and this calibration rests on synthetic records")
    if threshold:
        if not result.threshold.assumptions:
            raise InputError("threshold", result.threshold.message)
        site = replace(site, assumptions=schema.revise(site.assumptions, result.threshold.assumptions))
    fits = {life.kind: life for life in result.lives}
    for kind in kinds:
        if kind not in fits or not fits[kind].changes:
            raise InputError("kinds", fits[kind].message if kind in fits else schema.unknown("kind", kind, fits))
    changes = {change.node: change for kind in kinds for change in fits[kind].changes if change.site == site.code}
    return replace(site, nodes=tuple(_with_life(node, changes.get(node.code)) for node in site.nodes))


def _with_life(node: Node, change: NodeChange | None) -> Node:
    """Only what was fitted changes, so K-factors, a duty or stages that were edited since the fit still stand."""
    if change is None or (node.handbook and node.handbook.stages):
        return node
    fitted = change.handbook
    handbook = replace(node.handbook or fitted, life_years=fitted.life_years, source=fitted.source)
    return replace(node, shape=change.shape, handbook=handbook)
