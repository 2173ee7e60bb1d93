"""The two jobs of an upload: its preview, and its import."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

from django.core.exceptions import PermissionDenied

from apps.errors import InputError
from apps.exchange.imports.outcomes import Fault, ImportOptions, Kind, Outcome, Source
from apps.exchange.imports.running import check_file, import_file
from apps.exchange.models import Upload
from apps.exchange.presenting import outcome_blocks
from apps.jobs.kinds import JobKind, Progress, register
from apps.jobs.models import Job
from apps.jobs.services import commit_result

ERRORS_KEPT = 200  # with the job; the rest are in a file beside the upload
MOST_SITES = 500  # in one import, because on SQLite nobody else can write while it is stored


@dataclass(frozen=True, kw_only=True)
class ImportInputs:
    upload: str
    kind: Kind
    options: ImportOptions
    overwrites: str = ""


def all_errors(upload: Upload) -> list[Fault]:
    """Every error that an upload's latest job found."""
    path = _errors_path(upload, upload.job)
    if path.exists():
        return [Fault(**each) for each in json.loads(path.read_bytes())]
    return list(PREVIEW.result_of(upload.job).errors) if upload.job.status == Job.Status.DONE else []


def _preview(job: Job, inputs: ImportInputs, progress: Progress) -> Outcome:
    upload = _upload(job, inputs)
    return _shortened(upload, job, check_file(_source(upload, inputs), progress))


def _import(job: Job, inputs: ImportInputs, progress: Progress) -> Outcome:
    upload = _upload(job, inputs)
    outcome = import_file(
        _source(upload, inputs),
        progress,
        overwrites=inputs.overwrites,
        before_commit=lambda result: commit_result(job, result),
    )
    if outcome.imported:
        upload.path.unlink(missing_ok=True)
    return _shortened(upload, job, outcome)


def _upload(job: Job, inputs: ImportInputs) -> Upload:
    upload = Upload.objects.filter(pk=inputs.upload).select_related("site", "owner").first()
    if upload is None or not upload.path.exists():
        raise InputError("", "the file is no longer kept; upload it again")
    if not Upload.objects.visible_to(job.owner).filter(pk=upload.pk).exists():
        raise PermissionDenied("You no longer have access to this site.")
    return upload


def _source(upload: Upload, inputs: ImportInputs) -> Source:
    where = {"path": upload.path, "name": upload.name, "site": upload.site}
    return Source(kind=inputs.kind, actor=upload.owner, options=inputs.options, most_sites=MOST_SITES, **where)  # type: ignore[arg-type]


def _shortened(upload: Upload, job: Job, outcome: Outcome) -> Outcome:
    if outcome.errors[ERRORS_KEPT:]:
        _errors_path(upload, job).write_text(json.dumps([vars(each) for each in outcome.errors]))
    return replace(outcome, errors=outcome.errors[:ERRORS_KEPT])


def _errors_path(upload: Upload, job: Job) -> Path:
    return upload.folder / f"errors-{job.pk}.json"


PREVIEW = register(
    JobKind(
        name="import-preview",
        title="Preview of an import",
        inputs=ImportInputs,
        result=Outcome,
        run=_preview,
        present=lambda job, inputs, outcome: outcome_blocks(inputs.kind, outcome),
        capability="design",
        queue="documents",
        analysis=False,
        actions="exchange/job_actions.html",
    )
)
IMPORT = register(replace(PREVIEW, name="import", title="Import", run=_import))
