"""Uploaded Open-PSA models: keeping them, and analysing them in a worker."""

import datetime as dt
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

import numpy as np
from django.db.models import QuerySet
from django.utils import timezone

from apps.accounts.access import require
from apps.accounts.models import User
from apps.description.scalars import Between, Length, Matches, to_text
from apps.errors import InputError, within
from apps.jobs.kinds import JobKind, Progress, register
from apps.jobs.models import Job
from apps.presentation.blocks import Block
from apps.reliability.engine import openpsa
from apps.reliability.engine.faulttree import TooLargeError
from apps.reliability.engine.openpsa.analysis import MAX_HOURS
from apps.reliability.engine.system.charting import points_to_draw
from apps.reliability.models import OpenPsaUpload
from apps.reliability.presenting.system.open_psa import OpenPsaResult, open_psa_blocks
from apps.web.forms import Options

KEPT_DAYS = 30
MOST_FILES = 100
MOST_STEPS = 100_000
MOST_ROWS = 1000  # of each list in a result


@dataclass(frozen=True, kw_only=True)
class OpenPsaSettings:
    """Without `top`, the first top gate is taken. Without a time step there is no curve."""

    top: Annotated[str, Length(1, 1000)] | None = None
    mission_time_hours: Annotated[float, Between(0, MAX_HOURS)] = openpsa.MISSION_TIME_HOURS
    time_step_hours: Annotated[float, Between(0, MAX_HOURS, above=True)] | None = None
    list_cut_sets: Annotated[int, Between(0, MOST_ROWS)] = 25
    importance: bool = True

    def check(self) -> None:
        if self.time_step_hours and self.time_step_hours < (least := self.mission_time_hours / MOST_STEPS):
            raise InputError("time_step_hours", f"a curve has at most {MOST_STEPS:,} steps, so use at least {least:g}")


@dataclass(frozen=True, kw_only=True)
class OpenPsaInputs(OpenPsaSettings):
    upload: Annotated[str, Matches(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", "the id of an upload")]


def uploads_of(user: User) -> QuerySet[OpenPsaUpload]:
    """A model may describe any site, so someone who is limited to a few gets only their own."""
    uploads = OpenPsaUpload.objects.visible_to(user)
    return uploads if user.all_sites else uploads.filter(owner=user)


def keep_upload(*, files: Sequence[tuple[str, bytes]], actor: User) -> OpenPsaUpload:
    """The files are not read here, since a large model takes a while."""
    require(actor, "analyse")
    check_sizes([len(content) for _, content in files])
    with within("files"):
        listing = [(to_text(name)[:200] or "unnamed", len(content)) for name, content in files]
    packed = zlib.compress(b"".join(content for _, content in files), 1)
    return OpenPsaUpload.objects.create(organisation=actor.employer, owner=actor, listing=listing, packed=packed)


def check_sizes(sizes: Sequence[int]) -> None:
    if not 1 <= len(sizes) <= MOST_FILES:
        raise InputError("files", f"choose from 1 to {MOST_FILES} files")
    if sum(sizes) > openpsa.MAX_BYTES:
        raise InputError("files", f"together they are larger than the limit of {openpsa.MAX_BYTES / 1e6:g} MB")


def forget_old_uploads() -> None:
    OpenPsaUpload.objects.filter(created_at__lt=timezone.now() - dt.timedelta(days=KEPT_DAYS)).delete()


def _upload(user: User, inputs: OpenPsaInputs) -> OpenPsaUpload:
    upload = uploads_of(user).defer("packed").filter(pk=inputs.upload).first()
    if upload is None:
        raise InputError("upload", f"there is no such upload; files are kept for {KEPT_DAYS} days")
    return upload


def _run(job: Job, inputs: OpenPsaInputs, progress: Progress) -> OpenPsaResult:
    upload = _upload(job.owner, inputs)
    progress(0, "Reading the files")
    model = openpsa.read_open_psa(upload.files())
    analyse = partial(
        openpsa.analyse,
        model,
        top=inputs.top or model.tops[0],
        mission_time_hours=inputs.mission_time_hours,
        time_step_hours=inputs.time_step_hours,
        with_importance=inputs.importance,
        progress=progress,
    )
    try:
        analysis = analyse(count_cut_sets=bool(inputs.list_cut_sets), list_cut_sets=inputs.list_cut_sets)
    except TooLargeError as error:
        if not inputs.list_cut_sets:
            raise
        analysis = analyse()  # the probability is often within reach when the cut sets are not
        analysis = replace(analysis, notes=(*analysis.notes, f"The cut sets are left out: {error.cause}."))
    return OpenPsaResult(
        files=tuple(name for name, _ in upload.listing), tops=model.tops[:MOST_ROWS], analysis=_shortened(analysis)
    )


def _shortened(analysis: openpsa.Analysis) -> openpsa.Analysis:
    """What a page can show. The curve's mean and peak still come from every step."""
    if curve := analysis.curve:
        drawn = points_to_draw(np.array(curve.probability))
        hours, values = (tuple(np.take(each, drawn).tolist()) for each in (curve.hours, curve.probability))
        curve = replace(curve, hours=hours, probability=values)
    measures, singles = analysis.importance[:MOST_ROWS], analysis.single_points and analysis.single_points[:MOST_ROWS]
    named = {analysis.top, *dict(measures), *(singles or ()), *(e for each in analysis.cut_sets for e in each.events)}
    labels = {name: label for name, label in analysis.labels.items() if name in named}
    return replace(analysis, curve=curve, importance=measures, single_points=singles, labels=labels)


def _present(job: Job, inputs: OpenPsaInputs, result: OpenPsaResult) -> Sequence[Block]:
    return list(open_psa_blocks(result, top_was_chosen=inputs.top is not None))


OPTIONS = {
    "top": Options(label="Top gate", help="The gate's name in the model.", blank="The first top gate"),
    "mission_time_hours": Options(label="Mission time (hours)", help="When results are given. A year has 8760."),
    "time_step_hours": Options(
        label="Time step (hours)", help="For a curve. Keep it well below the shortest test interval.", blank="No curve"
    ),
    "list_cut_sets": Options(label="Cut sets to list", help="With 0 they are not even counted, which is quicker."),
    "importance": Options(label="Measure importance"),
    "upload": Options(label="Upload"),
}
OPEN_PSA = register(
    JobKind(
        name="open-psa",
        title="Open-PSA fault tree",
        inputs=OpenPsaInputs,
        result=OpenPsaResult,
        run=_run,
        present=_present,
        per_site=False,
        options=lambda site: OPTIONS,
        check=lambda user, site, inputs: _upload(user, inputs),
        actions="reliability/system/open_psa_actions.html",
    )
)
