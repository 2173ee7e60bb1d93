"""Periodic work. Every worker keeps the time, so there is no scheduler to run or to lose."""

import datetime as dt
import logging
import os
import socket
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress

from django.conf import settings
from django.db import DatabaseError, close_old_connections
from django.utils import timezone

from apps.jobs.celery import sweeping
from apps.jobs.models import Heartbeat, SweepTurn

Sweep = Callable[[], None]

SWEEPS: dict[str, tuple[dt.timedelta, Sweep]] = {}
former_names: list[str] = []  # of this worker, whose heartbeats are still stored
_life = uuid.uuid4().hex[:8]  # process ids are used again
_ending = threading.Event()

logger = logging.getLogger(__name__)


def every(seconds: float) -> Callable[[Sweep], Sweep]:
    """Register a sweep, in an app's `tasks` module. It should only find what is due and enqueue it.

    Nothing is sent to a queue that still holds tasks, so the next turn must find the same work again.
    """

    def register(sweep: Sweep) -> Sweep:
        SWEEPS[f"{sweep.__module__}.{sweep.__name__}"] = (dt.timedelta(seconds=seconds), sweep)
        return sweep

    return register


def worker_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}:{_life}"


def start_afresh() -> None:
    """Go on as a new worker, after a task that could not record its end, as when the database restarts.

    Whatever still stands under the old name is then taken up again, like the work of any dead worker.
    """
    global _life
    name, _life = worker_name(), uuid.uuid4().hex[:8]
    former_names.append(name)


def beat(queues: Sequence[str]) -> None:
    ended = list(former_names)
    Heartbeat.objects.update_or_create(worker=worker_name(), defaults={"queues": queues, "seen_at": timezone.now()})
    if ended:
        Heartbeat.objects.filter(worker__in=ended).delete()
        former_names[:] = [name for name in former_names if name not in ended]


def sign_off() -> None:
    """For a worker that ends in good order, so that it does not count as running until its silence is noticed."""
    _ending.set()
    with suppress(DatabaseError):
        Heartbeat.objects.filter(worker=worker_name()).delete()


@sweeping()
def run_due_sweeps() -> None:
    now = timezone.now()
    due_at = dict(SweepTurn.objects.values_list("name", "due_at"))
    for name, (interval, sweep) in SWEEPS.items():
        if name not in due_at:
            SweepTurn.objects.get_or_create(name=name, defaults={"due_at": now})
        elif now < due_at[name] <= now + interval:  # any later, and the clock has been set back
            continue
        if SweepTurn.objects.filter(name=name, due_at=due_at.get(name, now)).update(due_at=now + interval):
            try:
                sweep()
            except Exception:
                logger.exception("Sweep %s failed", name)


def keep_time(queues: Sequence[str]) -> None:
    """Beat and sweep for as long as this process lives, also while it runs a long task."""
    sweep_from = 0.0

    def sweep() -> None:
        if time.monotonic() >= sweep_from:
            run_due_sweeps()

    def repeat(step: Callable[[], None]) -> None:
        nonlocal sweep_from
        while not _ending.is_set():
            try:
                close_old_connections()
                step()
            except Exception as error:
                logger.warning("Could not reach the database: %s", " ".join(str(error).split()))
                # After an outage every worker looks dead, until each has had time to beat again.
                sweep_from = time.monotonic() + 4 * settings.HEARTBEAT_SECONDS
            time.sleep(settings.HEARTBEAT_SECONDS)

    beat(queues)  # before the first task, which would otherwise look orphaned
    for step in (lambda: beat(queues), sweep):
        threading.Thread(target=repeat, args=(step,), daemon=True).start()
