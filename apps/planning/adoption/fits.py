"""Adopting a calibration, as a new version of the chosen sites' assumptions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

from django.db import transaction

from apps.accounts import audit
from apps.accounts.models import User
from apps.assets import provenance
from apps.assets.selectors import structure_of
from apps.assets.services import change_site
from apps.description import schema
from apps.description.nodes import Node
from apps.description.scalars import Code, Length, Name
from apps.description.site import Site as SiteDescription
from apps.errors import InputError
from apps.inspections.selectors import describe
from apps.jobs.models import Job
from apps.planning.analyses.calibration import CALIBRATION
from apps.planning.analyses.common import visible_sites
from apps.planning.engine.calibration import CalibrationResult, calibrated_site
from apps.planning.engine.common import replayed
from apps.presentation.text import day

from .headline import Headline, headline

MOST_ASSESSED = 8  # sites in a preview, since each is assessed twice while the page waits
_THRESHOLD = {"failure_ci_mean": "Mean CI at failure", "failure_ci_sd": "Standard deviation of the CI at failure"}


@dataclass(frozen=True, kw_only=True)
class FitChoice:
    """`kinds` are those of the result's `lives` that have `changes`."""

    threshold: bool = False
    kinds: tuple[Name, ...] = ()
    sites: Annotated[tuple[Code, ...], Length(1, 100_000)]

    def check(self) -> None:
        if not self.threshold and not self.kinds:
            raise InputError("", "choose the threshold or at least one life to adopt")


@dataclass(frozen=True, kw_only=True)
class ValueChange:
    what: str
    before: float | None = None
    after: float | None = None


@dataclass(frozen=True, kw_only=True)
class FitPreview:
    """What one site would take. Only the first few sites have their headlines worked out."""

    site: str
    name: str
    changes: tuple[ValueChange, ...]
    before: Headline | None = None
    after: Headline | None = None


def preview_fit(job: Job, choice: FitChoice, user: User) -> list[FitPreview]:
    result, previews, assessed = CALIBRATION.result_of(job), [], 0
    for site in visible_sites(user, choice.sites, "sites"):
        structure = structure_of(site)
        values = _values(structure, _fitted(result, choice, structure))
        changes = tuple(value for value in values if value.before != value.after)
        preview = FitPreview(site=site.code, name=site.name, changes=changes)
        if changes and assessed < MOST_ASSESSED:
            old, assessed = describe(site), assessed + 1
            before, after = (headline(replayed(each, site.today)) for each in (old, _fitted(result, choice, old)))
            preview = replace(preview, before=before, after=after)
        previews.append(preview)
    return previews


@transaction.atomic
def adopt_fit(*, job: Job, choice: FitChoice, actor: User) -> list[str]:
    """All the sites take it, or none does. Gives the codes of those that it changed."""
    result, changed = CALIBRATION.result_of(job), []
    # Sites are locked in one order, so that two adoptions cannot wait for each other.
    for site in sorted(visible_sites(actor, choice.sites, "sites"), key=lambda site: site.pk):
        version = site.structure_version
        change_site(site=site, change=partial(_fitted, result, choice), actor=actor)
        if site.structure_version != version:
            label, taken = f"Calibration of {day(result.as_of)}", schema.dump(choice)
            del taken["sites"]
            audit.log(actor, "adopted", "calibration", key=job.pk, label=label, site=site, after=taken)
            changed.append(site.code)
    return changed


def _fitted(result: CalibrationResult, choice: FitChoice, site: SiteDescription) -> SiteDescription:
    fitted = calibrated_site(site, result, threshold=choice.threshold, kinds=choice.kinds)
    return replace(fitted, nodes=tuple(map(_sourced, site.nodes, fitted.nodes)))


def _sourced(old: Node, new: Node) -> Node:
    """The shape now comes from the fit too, while the duty keeps the source that it shared with the old life."""
    if new == old or new.handbook is None:
        return new
    sources = {"shape": new.handbook.source * (new.shape != old.shape), "duty": provenance.duty_source(old)}
    return replace(new, sources={**new.sources, **{name: text for name, text in sources.items() if text}})


def _values(old: SiteDescription, new: SiteDescription) -> Iterator[ValueChange]:
    for name, what in _THRESHOLD.items():
        yield ValueChange(what=what, before=getattr(old.assumptions, name), after=getattr(new.assumptions, name))
    for was, now in zip(old.nodes, new.nodes, strict=True):
        label = old.hierarchy.labels[was.code]
        before, after = (node.handbook.life_years if node.handbook else None for node in (was, now))
        yield ValueChange(what=f"{label}: life (years)", before=before, after=after)
        yield ValueChange(what=f"{label}: shape", before=was.shape, after=now.shape)
