"""Celery's filesystem transport, made safe for several processes.

The stock one lets a worker take a message that is still being written, and moves messages through the system's
temporary folder. Here a message appears and is claimed by one rename each.
"""

import time
import uuid
from functools import cached_property
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem
from kombu.utils import json


class Channel(filesystem.Channel):
    @cached_property
    def data_folder_in(self) -> Path:
        folder = Path(self.transport_options["folder"])
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    @property
    def control_folder(self) -> Path:
        return self.data_folder_in

    def get_table(self, exchange: str) -> list[Any]:
        return []  # every task is sent straight to its queue

    def _queue_bind(self, *args: Any) -> None:
        pass

    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        part = self.data_folder_in / f"{time.time_ns()}_{uuid.uuid4().hex}.part"
        try:
            part.write_text(json.dumps(payload), encoding="utf-8")
            part.replace(part.with_suffix(f".{queue}.msg"))
        finally:
            part.unlink(missing_ok=True)

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for path in sorted(self.data_folder_in.glob(f"*.{queue}.msg")):
            try:
                claimed = path.rename(path.with_suffix(".taken"))
            except OSError:
                continue  # another worker was first
            try:
                return json.loads(claimed.read_text(encoding="utf-8"))
            except ValueError:
                continue  # cut short by a power failure; the sweep sends its work again
            finally:
                claimed.unlink()
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel
