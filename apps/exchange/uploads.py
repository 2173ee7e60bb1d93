"""Keeping a file from its upload until it is imported, discarded or forgotten."""

import datetime as dt
import shutil
from collections.abc import Iterable
from functools import partial
from typing import IO

from django.db import transaction
from django.utils import timezone

from apps.accounts.access import require
from apps.accounts.models import User
from apps.assets.models import Site
from apps.errors import ConflictError, InputError
from apps.exchange.imports.outcomes import ImportOptions, Kind, Outcome, storable
from apps.exchange.imports.running import check_destination
from apps.exchange.jobs import IMPORT, PREVIEW, ImportInputs
from apps.exchange.models import UPLOADS, Upload
from apps.jobs.kinds import JobKind
from apps.jobs.models import ACTIVE, Job
from apps.jobs.services import cancel_job, start_job
from apps.tabular import LIMITS
from apps.web.files import stored_path

MOST_ARCHIVE_BYTES = 1_000_000_000  # the web server takes no larger request
KEPT_FOR = dt.timedelta(days=1)
KEPT_PER_USER = 10


def start_import(
    *, kind: Kind, file: IO[bytes], name: str, actor: User, site: Site | None = None, options: ImportOptions
) -> Upload:
    """Keep a file and start its preview."""
    require(actor, "design")
    check_destination(kind, site)
    upload = Upload(organisation=actor.employer, site=site, owner=actor, kind=kind, name=storable(name)[:200])
    try:
        _keep(upload, file, MOST_ARCHIVE_BYTES if kind == "site" else LIMITS.bytes)
        with transaction.atomic():
            _start(upload, PREVIEW, options)
    except BaseException:
        shutil.rmtree(upload.folder, ignore_errors=True)
        raise
    _forget(Upload.objects.filter(owner=actor).exclude(job__status__in=ACTIVE)[KEPT_PER_USER:])
    return upload


@transaction.atomic
def preview_again(*, upload: Upload, options: ImportOptions) -> Upload:
    upload = _locked(upload)
    if upload.job.kind == IMPORT.name and (upload.job.active or is_imported(upload)):
        raise ConflictError("", "this file has been confirmed already")
    cancel_job(job=upload.job, actor=upload.owner)
    return _start(upload, PREVIEW, options)


@transaction.atomic
def confirm_import(*, upload: Upload, preview: str | None = None) -> Upload:
    """Start the import of what was previewed. Confirming twice starts it once. `preview` is the job that was seen."""
    upload = _locked(upload)
    if upload.job.kind == IMPORT.name and (upload.job.active or is_imported(upload)):
        return upload
    outcome = outcome_so_far(upload)
    if outcome is None or preview not in (None, str(upload.job_id)):
        raise ConflictError("", "look at the file's latest preview first")
    if not outcome.adds:
        raise ConflictError("", "the file has errors" if outcome.errors else "the file has nothing new")
    return _start(upload, IMPORT, options_of(upload), overwrites=outcome.overwrites)


@transaction.atomic
def discard_upload(*, upload: Upload) -> bool:
    """Stop its job and forget the file. `False` if that is too late, as it has been imported."""
    upload = _locked(upload)
    cancel_job(job=upload.job, actor=upload.owner)
    upload.job.refresh_from_db()
    if is_imported(upload):
        return False
    _forget([upload])
    return True


def options_of(upload: Upload) -> ImportOptions:
    return PREVIEW.inputs_of(upload.job).options


def outcome_so_far(upload: Upload) -> Outcome | None:
    return PREVIEW.result_of(upload.job) if upload.job.status == Job.Status.DONE else None


def is_imported(upload: Upload) -> bool:
    return upload.job.status == Job.Status.DONE and upload.job.result["imported"]


def sweep_uploads() -> None:
    """Forget the files that nobody has touched for a day, and whatever a process that died has left behind."""
    cutoff = timezone.now() - KEPT_FOR
    _forget(Upload.objects.filter(touched_at__lt=cutoff).exclude(job__status__in=ACTIVE))
    kept = {str(pk) for pk in Upload.objects.values_list("pk", flat=True)}
    for folder in stored_path(UPLOADS).glob("*"):
        if folder.name not in kept and folder.stat().st_mtime < cutoff.timestamp():
            shutil.rmtree(folder, ignore_errors=True)


def _keep(upload: Upload, file: IO[bytes], most_bytes: int) -> None:
    upload.folder.mkdir(parents=True)
    with upload.path.open("wb") as kept:
        while piece := file.read(1 << 20):
            kept.write(piece)
            if kept.tell() > most_bytes:
                raise InputError("file", f"is larger than the limit of {most_bytes / 1e6:,g} MB")
        if not kept.tell():
            raise InputError("file", "is empty")


def _start(upload: Upload, job: JobKind[ImportInputs, Outcome], options: ImportOptions, overwrites: str = "") -> Upload:
    inputs = ImportInputs(upload=str(upload.pk), kind=upload.kind, options=options, overwrites=overwrites)  # type: ignore[arg-type]
    title = f"{'Import' if job is IMPORT else 'Preview'} of {upload.name}"
    upload.job = start_job(
        kind=job, inputs=inputs, actor=upload.owner, site=upload.site, title=title, subject=str(upload.pk)
    )
    upload.touched_at = timezone.now()
    upload.save()
    return upload


def _locked(upload: Upload) -> Upload:
    found = Upload.objects.select_for_update(no_key=True).filter(pk=upload.pk).first()
    if found is None:
        raise ConflictError("", "the file is no longer kept; upload it again")
    return found


def _forget(uploads: Iterable[Upload]) -> None:
    for upload in list(uploads):
        folder = upload.folder
        upload.delete()
        transaction.on_commit(partial(shutil.rmtree, folder, ignore_errors=True))
