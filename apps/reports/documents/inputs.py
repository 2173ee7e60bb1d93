"""A job's inputs as blocks, under the labels of its form."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from apps.description import schema
from apps.presentation.blocks import Block, Facts, Table
from apps.presentation.text import day
from apps.web.forms import Options
from apps.web.forms.shapes import Shape, shape_of

_MOST_COLUMNS = 12
_NOTHING: tuple[object, ...] = (None, "", [], {})


def input_blocks(cls: type, data: Mapping[str, Any], options: Mapping[str, Options]) -> list[Block]:
    """Single values in one list, and each list of entries as a table of its own."""
    found = list(_entries(shape_of(cls, options), data, ""))
    facts = [each for each in found if isinstance(each, tuple)]
    return [*([Facts(facts)] if facts else []), *(each for each in found if isinstance(each, Table))]


def _entries(shape: Shape, data: Any, label: str) -> Iterator[tuple[str, str] | Table]:
    if shape.kind == "group" and data is not None:
        for key, part in ((key, part) for key, part in shape.parts.items() if not part.options.hidden):
            yield from _entries(part, data.get(key), " › ".join(filter(None, [label, part.options.label])))
    elif shape.kind == "list" and data and shape.entry.kind in ("group", "tuple"):
        yield from _tables(shape.entry, data, label)
    else:
        yield label, _words(shape, data)


def _tables(entry: Shape, data: list[Any], label: str) -> Iterator[Table]:
    """One row for each entry; or, where entries hold too much for a row, tables for each of them."""
    rows = [dict(zip(entry.parts, each, strict=False)) if entry.kind == "tuple" else each for each in data]
    used = {key: part for key, part in entry.parts.items() if any(row.get(key) not in _NOTHING for row in rows)}
    if len(used) <= _MOST_COLUMNS and not any(part.kind in ("list", "group") for part in used.values()):
        cells = [[_words(part, row.get(key), "–") for key, part in used.items()] for row in rows]
        yield Table(title=label, columns=[part.options.label for part in used.values()], rows=cells)
        return
    for number, row in enumerate(rows, start=1):
        title = f"{label} › {row.get('name') or number}"
        given = [(part, row[key]) for key, part in used.items() if row.get(key) not in _NOTHING]
        found = [each for part, value in given for each in _entries(part, value, part.options.label)]
        yield Table(title=title, columns=["Input", "Value"], rows=[each for each in found if isinstance(each, tuple)])
        yield from (replace(each, title=f"{title} › {each.title}") for each in found if isinstance(each, Table))


def _words(shape: Shape, data: Any, nothing: str = "") -> str:
    if data in _NOTHING:
        return shape.options.blank or nothing or ("Not given" if shape.kind in ("value", "group") else "None")
    match shape.kind:
        case "group":
            given = {key: part for key, part in shape.parts.items() if data.get(key) not in _NOTHING}
            return "; ".join(f"{part.options.label}: {_words(part, data[key])}" for key, part in given.items())
        case "tuple":
            return ", ".join(_words(part, each) for part, each in zip(shape.parts.values(), data, strict=False))
        case "mapping":
            key, value = shape.entry.parts.values()
            return "\n".join(f"{_words(key, name)}: {_words(value, each)}" for name, each in data.items())
        case "values" | "list":
            return ("; " if shape.kind == "values" else "\n").join(_words(shape.entry, each) for each in data)
    return _value(shape, data)


def _value(shape: Shape, data: Any) -> str:
    if isinstance(data, bool):
        return "Yes" if data else "No"
    if shape.options.choices and str(data) in shape.options.choices:
        return shape.options.choices[str(data)]
    if shape.input == "date":
        return day(dt.date.fromisoformat(str(data)))
    if isinstance(data, int | float) and shape.options.percent:
        return f"{data * 100:.12g}%"
    # A whole number, such as a seed or a year, is written as it would be typed.
    return (
        f"{data:,.12g}" if shape.input == "number" and isinstance(schema.load(shape.hint, data), float) else str(data)
    )
