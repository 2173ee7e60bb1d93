"""A form's fields as a tree. It is filled from plain data or from a POST, and gives plain data back."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice
from typing import Any

from django.http import QueryDict
from django.utils.text import Truncator

from apps.description.scalars import to_number
from apps.errors import InputError

from .shapes import Shape

MOST_ENTRIES = 2000
_MOST_TICK_BOXES = 12
_IN_LIST = object()


@dataclass
class Field:
    """`texts` is what its control holds. A group, tuple, list or mapping has `children` instead."""

    shape: Shape
    name: str
    texts: list[str] = field(default_factory=list)
    children: list["Field"] = field(default_factory=list)
    kept: Any = None  # the data of a field that cannot be edited
    error: str = ""
    focus: bool = False

    @property
    def locked(self) -> bool:
        return self.shape.options.hidden or self.shape.options.fixed

    @property
    def carried(self) -> str:
        """`kept`, for the page to send back. Only entries of lists need it."""
        return json.dumps(self.kept) if any(step.isdecimal() for step in self.name.split(".")) else ""

    @property
    def key(self) -> str:
        return self.name.rpartition(".")[2]

    @property
    def text(self) -> str:
        numbers = self.shape.kind == "values" and self.shape.entry.input == "number"
        return ("; " if numbers else "\n").join(self.texts)

    @property
    def choices(self) -> list[tuple[str, str, bool]]:
        """(value, label, chosen). A value that is no longer offered stays, so that saving does not drop it."""
        shape = self.shape.entry if self.shape.kind == "values" else self.shape
        offered = {"true": "Yes", "false": "No"} if shape.input == "yes-no" else dict(shape.options.choices or {})
        offered |= {text: text for text in self.texts if text and text not in offered}
        return [(value, label, value in self.texts) for value, label in offered.items()]

    @property
    def control(self) -> str:
        if self.shape.kind != "values":
            return "select" if self.shape.input == "yes-no" else self.shape.input
        if self.shape.entry.input == "select":
            return "ticks" if len(self.choices) <= _MOST_TICK_BOXES else "many-ticks"
        return "text" if self.shape.entry.input == "number" else "textarea"

    @property
    def sections(self) -> list["Field"]:
        """The children in groups, split where one starts a section. Each group has its first child's shape."""
        found: list[Field] = []
        for child in self.children:
            if not found or child.shape.options.section:
                found.append(Field(child.shape, ""))
            found[-1].children.append(child)
        return found

    @property
    def summary(self) -> str:
        """Its name and the value after it, or else its first few values, to stand for an entry that is folded away."""
        own = [each for each in self.children if each._shown]
        named = next((own[at:] for at, each in enumerate(own) if each.key == "name"), None)
        if named:
            texts = [named[0]._shown, *(f"{each.shape.options.label}: {each._shown}" for each in named[1:2])]
        else:
            texts = list(islice(filter(None, (each._shown for each in self.walk())), 4))
        return Truncator(" · ".join(texts)).chars(120) or "New"

    @property
    def _shown(self) -> str:
        if not self.text or self.locked or self.control == "checkbox":
            return ""
        return next((label for _, label, chosen in self.choices if chosen), self.text)

    @property
    def wanted(self) -> bool:
        """Whether it, or something in it, has an error or was just added, so that it must not be folded away."""
        return any(each.error or each.focus for each in self.walk())

    def walk(self) -> Iterator["Field"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def data(self) -> Any:
        """Plain data for `schema.load`, still as typed. `None` leaves a field at its default."""
        shape = self.shape
        if self.locked:
            return self.kept
        if shape.kind == "value":
            return _value(shape, self.text)
        if shape.kind == "values":
            return [_value(shape.entry, text) for text in self.texts] or (None if shape.optional else [])
        if shape.optional and not self.children:
            return None
        items = [child.data() for child in self.children]
        if shape.kind == "group":
            return {child.key: item for child, item in zip(self.children, items, strict=True)}
        if shape.kind == "mapping":
            return {pair["key"] or "": pair["value"] for pair in items if pair["key"] or pair["value"] is not None}
        return None if shape.kind == "tuple" and shape.optional and not any(items) else items


def from_data(shape: Shape, name: str, data: Any) -> Field:
    data = shape.default if data is None else data
    made = Field(shape, name, kept=data)
    if shape.kind == "value":
        made.texts = [] if data is None else [_text(shape, data)]
    elif shape.kind == "values":
        made.texts = [_text(shape.entry, each) for each in data or ()]
    elif shape.kind == "group" and (data is not None or not shape.optional):
        given = data if isinstance(data, dict) else {}
        made.children = [from_data(part, _join(name, key), given.get(key)) for key, part in shape.parts.items()]
    elif shape.kind == "tuple":
        items = dict(enumerate(data or ()))
        made.children = [from_data(part, _join(name, key), items.get(int(key))) for key, part in shape.parts.items()]
    elif shape.kind != "group":
        pairs = shape.kind == "mapping"
        entries = [{"key": key, "value": value} for key, value in (data or {}).items()] if pairs else data or ()
        made.children = [from_data(shape.entry, _join(name, index), each) for index, each in enumerate(entries)]
    return made


def from_post(shape: Shape, name: str, post: QueryDict, initial: Any) -> Field:
    """Inside a list, where entries move, what cannot be edited travels in the page. Elsewhere it is `initial`'s."""
    made = Field(shape, name)
    if made.locked:
        return from_data(shape, name, _carried(post, name) if initial is _IN_LIST else initial)
    if shape.kind == "value":
        made.texts = [post.get(name, "false" if shape.input == "checkbox" else "").replace("\r\n", "\n")]
    elif shape.kind == "values":
        separator = r"[;\s]+|,\s" if shape.entry.input == "number" else r"[\r\n]+"
        made.texts = [text for each in post.getlist(name) for text in re.split(separator, each) if text.strip()]
    elif shape.kind in ("list", "mapping"):
        positions = dict.fromkeys(each for each in post.getlist(f"{name}:entries") if each.isdecimal())
        made.children = [from_post(shape.entry, _join(name, each), post, _IN_LIST) for each in positions][:MOST_ENTRIES]
    elif shape.kind == "tuple" or not shape.optional or f"{name}:given" in post:
        for key, part in shape.parts.items():
            inner = initial.get(key) if isinstance(initial, dict) else _IN_LIST if initial is _IN_LIST else None
            made.children.append(from_post(part, _join(name, key), post, inner))
    return made


def _carried(post: QueryDict, name: str) -> Any:
    try:
        return json.loads(post.get(f"{name}:kept", "null"))
    except (ValueError, RecursionError):
        return None


def _join(name: str, key: object) -> str:
    return f"{name}.{key}".lstrip(".")


def _text(shape: Shape, data: Any) -> str:
    if isinstance(data, bool):
        return str(data).lower()
    if shape.options.percent and isinstance(data, int | float):
        return f"{(Decimal(str(data)) * 100).normalize():f}"
    return str(data)


def _value(shape: Shape, text: str) -> Any:
    if not text.strip():
        return None
    if shape.input in ("checkbox", "yes-no") and text in ("true", "false"):
        return text == "true"
    if shape.options.percent:
        try:
            return float(Decimal(str(to_number(text.replace("%", "")))) / 100)
        except InputError:
            pass
    return text
