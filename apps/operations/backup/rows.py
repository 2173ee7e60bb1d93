"""A table's rows as lines of JSON that mean the same on SQLite and on PostgreSQL."""

import base64
import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from django.db import connection, models

_BATCH = 100  # rows, some of which are megabytes


def columns_of(model: type[models.Model]) -> dict[str, "models.Field[Any, Any]"]:
    return {str(field.column): field for field in model._meta.local_concrete_fields if not field.generated}


def dump_rows(model: type[models.Model]) -> Iterator[bytes]:
    names = [field.attname for field in columns_of(model).values()]
    for row in model._base_manager.order_by("pk").values_list(*names).iterator(_BATCH):
        yield json.dumps(row, default=_as_text, separators=(",", ":")).encode() + b"\n"


def load_rows(model: type[models.Model], columns: Sequence[str], lines: Iterable[bytes]) -> None:
    """In the place of any rows that a migration made. Plain SQL, since the ORM would stamp its own times on some."""
    quote, fields = connection.ops.quote_name, [columns_of(model)[column] for column in columns]
    table = quote(model._meta.db_table)
    insert = f"INSERT INTO {table} ({', '.join(map(quote, columns))}) VALUES ({', '.join(['%s'] * len(columns))})"
    rows = ([_for_database(*pair) for pair in zip(fields, json.loads(line), strict=True)] for line in lines)
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")
        while batch := list(islice(rows, _BATCH)):
            cursor.executemany(insert, batch)


def _as_text(value: object) -> str:
    """In the form that each field's `to_python` reads."""
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _for_database(field: "models.Field[Any, Any]", value: object) -> Any:
    return field.get_db_prep_save(None if value is None else field.to_python(value), connection)
