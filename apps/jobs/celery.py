"""The Celery application, and the one way to put work on it."""

import logging
import os
from typing import Literal, get_args

from celery import Celery
from django.db import transaction

# Each has its own workers, so a long study never delays a recompute or a PDF.
Queue = Literal["recompute", "documents", "studies"]
QUEUES: tuple[Queue, ...] = get_args(Queue)

logger = logging.getLogger(__name__)

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "apps.config.settings")
app = Celery("gatewatch")
app.config_from_object("django.conf:settings", namespace="CELERY")


def enqueue(task: str, *args: object, queue: Queue = "recompute") -> None:
    """Send a task, by name, once the current transaction has committed.

    The database says what is still to do and a sweep sends it again, so a broker that is down must not fail the write.
    """

    def send() -> None:
        try:
            app.signature(task, args=args).apply_async(queue=queue, retry=False)
        except Exception:
            if app.conf.task_always_eager:
                raise
            logger.warning("Could not queue %s%s; the next sweep will", task, args, exc_info=True)

    transaction.on_commit(send)
