"""Lets a test stop a real process at a chosen point. A trap is a file, named after the point, that holds its action.

"hold" catches the first process to arrive, until the test lets it go. "raise" and "die" act on every arrival.
"""

import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

from django.apps import AppConfig
from django.db import transaction


@dataclass(frozen=True, kw_only=True)
class Trial:
    name: str


def reach(point):
    trap = Path(os.environ["TRAPS"], point)
    try:
        action = trap.read_text()
        held = trap.rename(f"{trap}.{os.getpid()}") if action == "hold" else None
    except FileNotFoundError:
        return
    if action == "raise":
        raise RuntimeError(f"trapped at {point}")
    if action == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    while held and held.exists():
        time.sleep(0.05)


def _surround(module, name, point):
    original = getattr(module, name)

    def trapped(*args, **kwargs):
        reach(f"before-{point(*args)}")
        try:
            return original(*args, **kwargs)
        finally:
            reach(f"after-{point(*args)}")

    setattr(module, name, trapped)


def _run_trial(job, inputs, progress):
    reach(f"job-{inputs.name}")
    progress(0.9, "Nearly done")
    reach(f"job-end-{inputs.name}")
    return inputs


class Traps(AppConfig):
    name, label, path = "tests.survive", "traps", str(Path(__file__).parent)

    def ready(self):
        from apps.assets import revisions
        from apps.inspections.field import photos
        from apps.jobs.kinds import JobKind, register
        from apps.reliability import recompute
        from apps.reports import building

        mark_changed = revisions.mark_changed

        def submitting(site, **options):
            transaction.on_commit(lambda: reach(f"committed-{site.code}"))  # before the task is queued
            mark_changed(site, **options)
            reach(f"uncommitted-{site.code}")

        revisions.mark_changed = submitting
        _surround(recompute, "store", lambda site, *_: f"store-{site.code}")
        recompute.FOLLOWERS.append(lambda outlook, description: reach(f"storing-{description.code}"))
        _surround(photos, "store", lambda *_: "photo")
        _surround(building, "store", lambda *_: "report")
        shape = {"inputs": Trial, "result": Trial, "per_site": False}
        register(JobKind(name="trial", title="Trial", run=_run_trial, present=lambda *_: [], **shape))
