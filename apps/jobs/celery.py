"""The Celery application, and the one way to put work on it."""

import logging
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Literal, TypeVar, get_args

from celery import Celery
from django.db import transaction
from kombu.exceptions import ChannelError

from apps.web import request_ids

# Each has its own workers, so a long study never delays a recompute or a PDF.
Queue = Literal["recompute", "documents", "studies"]
QUEUES: tuple[Queue, ...] = get_args(Queue)

T = TypeVar("T")

_REST_FACTOR, _LONGEST_REST_SECONDS = 5, 30
_resting_until = 0.0
_sweep_counts: ContextVar[dict[Queue, int | None] | None] = ContextVar("sweep_counts", default=None)

logger = logging.getLogger(__name__)

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "apps.config.settings")
app = Celery("gatewatch")
app.config_from_object("django.conf:settings", namespace="CELERY")


def enqueue(task: str, *args: object, queue: Queue = "recompute") -> None:
    """Send a task, by name, once the current transaction has committed.

    The database says what is still to do and a sweep sends it again, so a broker that is down must not fail the write.
    """

    def send() -> None:
        if app.conf.task_always_eager:
            app.signature(task, args=args).apply_async(queue=queue)
            return
        if (counts := _sweep_counts.get()) is not None:
            if queue not in counts:
                counts[queue] = waiting(queue)
            if counts[queue] != 0:
                return
        headers = {"request_id": request_ids.current.get().strip("-")}
        _with_broker(
            f"queue {task}{args}", partial(app.send_task, task, args, queue=queue, headers=headers, retry=False)
        )

    transaction.on_commit(send)


@contextmanager
def sweeping() -> Iterator[None]:
    """Inside, tasks go only to queues that were empty. Otherwise copies pile up while workers are busy or down."""
    previous = _sweep_counts.set({})
    try:
        yield
    finally:
        _sweep_counts.reset(previous)


def waiting(queue: Queue) -> int | None:
    """How many tasks no worker has taken yet, or None if the broker cannot be reached."""

    def count() -> int:
        with app.connection_for_write() as connection:
            try:
                return connection.default_channel.queue_declare(queue, passive=True).message_count
            except ChannelError:
                return 0  # on Redis, an empty queue does not exist

    return 0 if app.conf.task_always_eager else _with_broker(f"count the {queue} queue", count)


def _with_broker(what: str, action: Callable[[], T]) -> T | None:
    """A broker that hangs is then left alone for a while, so that it delays one request and not each."""
    global _resting_until
    started = time.monotonic()
    if started < _resting_until:
        return None
    try:
        return action()
    except Exception as error:
        logger.warning("Could not %s (%s); a sweep will catch up once the broker is back", what, error)
        _resting_until = started + min((time.monotonic() - started) * _REST_FACTOR, _LONGEST_REST_SECONDS)
        return None
