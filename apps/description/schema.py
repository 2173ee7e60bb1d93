"""Reads plain data into the description's dataclasses, and writes them back, by their type annotations.

A dataclass may set `shorthand` to the field that a bare value fills, and define `check()` for rules across its fields.
"""

import dataclasses
import datetime as dt
import difflib
import types
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from apps.description import scalars
from apps.description.scalars import show
from apps.errors import InputError, placed

T = TypeVar("T")
Reader = Callable[[Any], Any]

_LONG_LIST = 1000  # one that is longer is measured before its entries are read

_SCALARS: dict[Any, Reader] = {
    str: scalars.to_text,
    float: scalars.to_number,
    int: scalars.to_whole_number,
    bool: scalars.to_truth,
    dt.date: scalars.to_date,
    dt.time: scalars.to_time,
}


def load(cls: type[T], data: object) -> T:
    """Build `cls` from plain data, or raise `InputError` naming the path to the first fault."""
    return _reader(cls)(data)  # type: ignore[arg-type]


def dump(value: Any, *, defaults: bool = False) -> Any:
    """Plain, JSON-ready data that `load` turns back into `value`. Fields at their default are left out unless asked."""
    if dataclasses.is_dataclass(value):
        data = {
            name: dump(getattr(value, name), defaults=defaults)
            for name, default in field_defaults(type(value)).items()  # type: ignore[arg-type]
            if defaults or getattr(value, name) != default
        }
        shorthand = getattr(value, "shorthand", "")
        return data[shorthand] if data.keys() == {shorthand} else data
    if isinstance(value, Mapping):
        return {key: dump(item, defaults=defaults) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [dump(item, defaults=defaults) for item in value]
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value


def revise(value: T, changes: Mapping[str, object]) -> T:
    """A copy of `value` with some fields read afresh from plain data. `None` puts a field back to its default."""
    return load(type(value), {**dump(value), **changes})


@cache
def field_defaults(cls: type) -> dict[str, Any]:
    """Each field's default, or `dataclasses.MISSING` where the field is required."""
    return {
        field.name: field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
        for field in dataclasses.fields(cls)
    }


def unknown(kind: str, value: str, known: Iterable[str]) -> str:
    """The cause for a name that does not exist, with the likeliest intended one or else the choices."""
    choices = list(known)
    if len(choices) > 12 or kind == "key":
        close = difflib.get_close_matches(value[:100].lower(), choices, n=1)
        if close or kind != "key":
            return f"unknown {kind} {show(value)}" + (f"; did you mean '{close[0]}'?" if close else "")
    return f"unknown {kind} {show(value)}" + (f"; choose from {', '.join(choices)}" if choices else "")


def require_unique(kind: str, codes: Iterable[str]) -> None:
    seen: set[str] = set()
    for code in codes:
        if code in seen:
            raise InputError("", f"{kind} '{code}' is given twice")
        seen.add(code)


@cache
def _reader(hint: Any) -> Reader:
    origin, args = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return _checked(_reader(args[0]), args[1:])
    if origin is Literal:
        return _choice(args)
    if origin in (Union, types.UnionType):
        return _either([arg for arg in args if arg is not type(None)])
    if origin is tuple:
        return _sequence(args)
    if origin is Mapping:
        return _mapping(_reader(args[0]), _reader(args[1]))
    return _SCALARS.get(hint) or _record(hint)


def _checked(read: Reader, rules: tuple[Any, ...]) -> Reader:
    lengths = [rule for rule in rules if isinstance(rule, scalars.Length)]

    def reader(data: Any) -> Any:
        if isinstance(data, list) and len(data) > _LONG_LIST:
            for rule in lengths:
                rule.check(tuple(data))
        value = read(data)
        for rule in rules:
            rule.check(value)
        return value

    return reader


def _choice(options: tuple[str, ...]) -> Reader:
    def reader(data: Any) -> str:
        if isinstance(data, str) and data.strip().lower() in options:
            return data.strip().lower()
        raise InputError("", f"expected one of {', '.join(filter(None, options))}; found {show(data)}")

    return reader


def _either(hints: list[Any]) -> Reader:
    readers = [_reader(hint) for hint in hints]

    def reader(data: Any) -> Any:
        causes = []
        for read in readers:
            try:
                return read(data)
            except InputError as error:
                causes.append(error.cause)
        raise InputError("", "; or ".join(causes))

    return readers[0] if len(readers) == 1 else reader


def _sequence(args: tuple[Any, ...]) -> Reader:
    open_ended = args[-1] is Ellipsis
    readers = [_reader(arg) for arg in args if arg is not Ellipsis]

    def reader(data: Any) -> tuple[Any, ...]:
        if open_ended and isinstance(data, str):
            data = [data]
        if not isinstance(data, list | tuple) or not (open_ended or len(data) == len(readers)):
            wanted = "a list" if open_ended else f"a list of {len(readers)} values"
            raise InputError("", f"expected {wanted}, found {show(data)}")
        items = []
        for position, item in enumerate(data):
            try:
                items.append(readers[0 if open_ended else position](item))
            except InputError as error:
                label = (item.get("code") or item.get("date")) if isinstance(item, dict) else None
                raise placed(error, f"entry {position + 1}" + (f" ({show(label)[1:-1]})" if label else "")) from None
        return tuple(items)

    return reader


def _mapping(read_key: Reader, read_value: Reader) -> Reader:
    def reader(data: Any) -> dict[Any, Any]:
        if not isinstance(data, Mapping):
            raise InputError("", f"expected keys and values, found {show(data)}")
        result = {}
        for raw, item in data.items():
            key = read_key(raw)
            if key in result:
                raise InputError("", f"key '{key}' is given twice")
            try:
                result[key] = read_value(item)
            except InputError as error:
                raise placed(error, key) from None
        return result

    return reader


def _record(cls: type) -> Reader:
    hints = get_type_hints(cls, include_extras=True)
    readers = {name: _reader(hints[name]) for name in field_defaults(cls)}
    required = [name for name, default in field_defaults(cls).items() if default is dataclasses.MISSING]
    shorthand = getattr(cls, "shorthand", None)

    def reader(data: Any) -> Any:
        if shorthand and isinstance(data, str | int | float):
            data = {shorthand: data}
        if not isinstance(data, Mapping):
            raise InputError("", f"expected keys and values, found {show(data)}")
        values = {}
        for key, item in data.items():
            if key not in readers:
                raise InputError("", unknown("key", str(key), readers))
            if item is not None:
                try:
                    values[key] = readers[key](item)
                except InputError as error:
                    raise placed(error, key) from None
        for name in required:
            if name not in values:
                raise InputError(name, "is required")
        value = cls(**values)
        if hasattr(value, "check"):
            value.check()
        return value

    return reader
