"""Checking a file, and then adding all of it or none."""

import hashlib
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from django.db import transaction
from django.db.models import Q

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Organisation, User
from apps.assets import revisions
from apps.assets.models import Site
from apps.conditions.models import ConditionTable, TableVersion
from apps.errors import ConflictError, InputError
from apps.exchange.imports import dams, hierarchy, records, sites, tables
from apps.exchange.imports.codes import site_codes
from apps.exchange.imports.outcomes import Outcome, Plan, Source, refusal
from apps.exchange.models import UPLOADS
from apps.exchange.sheets import RECORD_KINDS
from apps.inspections.models import Record
from apps.tabular import Progress
from apps.web.files import stored_path

_PLANNERS = {"site": sites, "nid": dams, "tables": tables, "hierarchy": hierarchy} | dict.fromkeys(
    RECORD_KINDS, records
)


def check_destination(kind: str, site: Site | None) -> None:
    if site is None and kind in RECORD_KINDS:
        raise InputError("site", f"{kind} belong to a site; say which")
    if site is not None and kind in ("site", "nid"):
        raise InputError("site", "this kind of file creates sites, and cannot go into one")


def check_file(source: Source, progress: Progress) -> Outcome:
    """What importing would do. Whatever is wrong with the file is in the outcome's `errors`."""
    return _plan(source, progress).outcome


def import_file(
    source: Source,
    progress: Progress,
    *,
    overwrites: str | None = None,
    before_commit: Callable[[Outcome], None] = lambda outcome: None,
) -> Outcome:
    """Add everything, or with `errors` nothing. `overwrites` is that of the preview that a person confirmed.

    The file is read without a lock, so that progress shows and others can work. Under the lock it is read again if
    anything that it was compared with has changed. `before_commit` can still undo it all, by raising.
    """
    actor = source.actor
    assert actor is not None
    before = _state(source, actor)
    plan = _plan(source, lambda share, message: progress(0.4 * share, message))
    if not plan.outcome.adds:
        return plan.outcome
    with source.path.open("rb") as file:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    with _scratch() as folder:
        plan.stage(folder, lambda share, message: progress(0.4 + 0.2 * share, message))
        progress(0.75, "Storing it all in one step")
        with transaction.atomic():
            _lock(source, actor)
            if _state(source, actor) != before:
                plan = _plan(source, lambda share, message: None)
            if not plan.outcome.adds:
                return plan.outcome
            if overwrites is not None and plan.outcome.overwrites not in ("", overwrites):
                raise ConflictError("", "what this file would change was edited after the preview; check it again")
            created = plan.store(actor)
            outcome = replace(plan.outcome, imported=True, dams=(), sites=tuple(site.code for site in created))
            _audit(source, sha256, actor, outcome, created[0] if len(created) == 1 else source.site)
            before_commit(outcome)
            _move_in(folder)
    return outcome


def _plan(source: Source, progress: Progress) -> Plan:
    check_destination(source.kind, source.site)
    if source.actor:
        require(source.actor, "design")
    try:
        return _PLANNERS[source.kind].plan(source, progress)
    except InputError as error:
        return refusal(error)


def _lock(source: Source, actor: User) -> None:
    """In the order in which the other writers take these locks."""
    if source.site is None or source.kind == "tables":
        Organisation.objects.select_for_update(no_key=True).get(pk=actor.employer.pk)
    if source.kind == "tables":
        nameable = ConditionTable.objects.filter(Q(site=None) | Q(site=source.site), organisation=actor.employer)
        list(nameable.select_for_update(no_key=True))
    elif source.site:
        revisions.lock(source.site)


def _state(source: Source, actor: User) -> object:
    """Differs once anything has changed that a plan rests on. A site file rests only on its code, which is unique."""
    if source.kind == "site":
        return None
    versions = TableVersion.objects.filter(table__organisation=actor.employer).count()
    if source.site is None:
        return versions, site_codes(source)
    drafts = source.site.records.filter(status=Record.Status.DRAFT).values_list("uid", "fingerprint")
    return versions, Site.objects.values_list("revision").get(pk=source.site.pk), list(drafts)


def _audit(source: Source, sha256: str, actor: User, outcome: Outcome, site: Site | None) -> None:
    after = {"kind": source.kind, "rows": outcome.rows, "new": outcome.new, "changed": outcome.changed}
    audit.log(actor, "imported", "file", key=sha256, label=source.name, site=site, after=after)


@contextmanager
def _scratch() -> Iterator[Path]:
    uploads = stored_path(UPLOADS)
    uploads.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=uploads, ignore_cleanup_errors=True) as name:
        yield Path(name)


def _move_in(folder: Path) -> None:
    for path in list(folder.rglob("*.*")):
        target = stored_path(str(path.relative_to(folder)))
        target.parent.mkdir(parents=True, exist_ok=True)
        path.replace(target)
