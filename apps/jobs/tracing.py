"""What a worker does around every task."""

from typing import Any

from celery import Task, signals

from apps.jobs import sweeps
from apps.web import request_ids


def install(queues: list[str]) -> None:
    def before(task: Task, task_id: str, **_: Any) -> None:
        request_ids.current.set(task.request.get("request_id") or task_id)
        if sweeps.former_names:
            sweeps.beat(queues)  # or this task would look orphaned too

    signals.task_prerun.connect(before, weak=False)
    signals.task_failure.connect(lambda **_: sweeps.start_afresh(), weak=False)
    signals.task_postrun.connect(lambda **_: request_ids.current.set("-"), weak=False)
