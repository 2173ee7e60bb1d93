"""Periodic work. Every worker keeps the time, so there is no scheduler to run or to lose."""

import datetime as dt
import logging
import os
import socket
import threading
import time
from collections.abc import Callable, Sequence

from django.db import close_old_connections
from django.utils import timezone

from apps.jobs.models import Heartbeat, SweepTurn

Sweep = Callable[[], None]

SWEEPS: dict[str, tuple[dt.timedelta, Sweep]] = {}
_TICK_SECONDS = 5
_STARTED = int(time.time())  # process ids are used again

logger = logging.getLogger(__name__)


def every(seconds: float) -> Callable[[Sweep], Sweep]:
    """Register a sweep, in an app's `tasks` module. It should only find what is due and enqueue it."""

    def register(sweep: Sweep) -> Sweep:
        SWEEPS[f"{sweep.__module__}.{sweep.__name__}"] = (dt.timedelta(seconds=seconds), sweep)
        return sweep

    return register


def worker_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}:{_STARTED}"


def beat(queues: Sequence[str]) -> None:
    Heartbeat.objects.update_or_create(worker=worker_name(), defaults={"queues": queues, "seen_at": timezone.now()})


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

    def repeat(step: Callable[[], None]) -> None:
        while True:
            try:
                close_old_connections()
                step()
            except Exception:
                logger.warning("Could not reach the database", exc_info=True)
            time.sleep(_TICK_SECONDS)

    beat(queues)  # before the first task, which would otherwise look orphaned
    for step in (lambda: beat(queues), run_due_sweeps):
        threading.Thread(target=repeat, args=(step,), daemon=True).start()
