import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Generic, TypeVar

from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from apps.description import schema
from apps.errors import InputError

from .fields import Field, from_data, from_post
from .options import Options
from .shapes import shape_of

T = TypeVar("T")

_ENTRY = re.compile(r"entry (\d+)")
_BOUND = re.compile(r"(must be (?:at least|at most|above) )(\S+)(, not )(\S+)")


class SchemaForm(Generic[T]):
    """A form for a dataclass, nested lists included. It needs no script: adding a row posts the form and redraws it.

        form = SchemaForm(TestType, request.POST or None, initial=schema.dump(test))
        if (test := form.value()) is not None:
            with form.catching():
                change_site(...)
                return redirect(...)
        return render(request, "web/form_page.html", {"form": form, "title": ...})

    `only` picks and orders the fields that are shown; the others keep their `initial` data.
    """

    def __init__(
        self,
        cls: type[T],
        post: QueryDict | None,
        *,
        initial: Mapping[str, Any] | None = None,
        options: Mapping[str, Options] | None = None,
        only: tuple[str, ...] = (),
    ) -> None:
        self.cls, self.initial = cls, dict(initial or {})
        shape = shape_of(cls, options or {})
        if only:
            shape = replace(shape, parts={name: shape.parts[name] for name in only})
        self.root = from_data(shape, "", self.initial) if post is None else from_post(shape, "", post, self.initial)
        self.submitted = post is not None and not self._rearrange(post.get(":edit", ""))
        self.errors: list[tuple[Field | None, str]] = []

    def data(self) -> dict[str, Any]:
        """Everything as it was typed, right or wrong. Store it as a draft, and give it back as `initial`."""
        return self.initial | self.root.data()

    def value(self) -> T | None:
        """The dataclass, if the form was submitted and is valid. Otherwise the form holds its errors."""
        return self.validate() if self.submitted else None

    def validate(self) -> T | None:
        for field in self.root.walk():
            self._check(field)
        if not self.errors:
            with self.catching():
                return schema.load(self.cls, self.data())
        return None

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Show an `InputError` from a service at the field that its place names."""
        try:
            yield
        except InputError as error:
            self.add_error(error)

    def add_error(self, error: InputError) -> None:
        field, strays = self.root, []
        for step in filter(None, error.place.split(", ")):
            if child := _child(field, step):
                field = child
            else:
                strays.append(step)
        if field is self.root or field.locked:
            self.errors.append((None, str(error)))
        else:
            self._mark(field, str(InputError(", ".join(strays), error.cause)))

    def __html__(self) -> SafeString:
        return render_to_string("web/form/form.html", {"form": self})

    __str__ = __html__

    def _check(self, field: Field) -> None:
        """Single values first, so that all of their errors show at once."""
        shape = field.shape
        if shape.kind == "mapping":
            with self._at(field):
                schema.require_unique("entry", filter(None, (row.children[0].text for row in field.children)))
        if shape.kind not in ("value", "values") or field.locked:
            return
        with self._at(field):
            if (data := field.data()) is not None:
                schema.load(shape.hint, data)
            elif shape.required and not shape.optional:
                raise InputError("", "is required")

    @contextmanager
    def _at(self, field: Field) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._mark(field, str(error))

    def _mark(self, field: Field, message: str) -> None:
        if field.shape.options.percent:
            message = _BOUND.sub(lambda m: f"{m[1]}{float(m[2]) * 100:g}%{m[3]}{float(m[4]) * 100:g}%", message)
        field.error = message[:1].upper() + message[1:]
        self.errors.append((field, f"{field.shape.options.label or 'Entry'}: {message}"))

    def _rearrange(self, edit: str) -> bool:
        """Carry out an "add", "remove" or "up" button."""
        action, _, name = edit.partition(":")
        for parent in self.root.walk():
            for position, field in enumerate(parent.children):
                if field.name != name or field.locked:
                    continue
                in_list = parent.shape.kind in ("list", "mapping")
                if action == "add":
                    _add_to(field)
                elif action == "remove":
                    (parent.children.pop(position) if in_list else field).children = []
                    parent.focus = True
                elif action == "up" and in_list and position:
                    parent.children.insert(position - 1, parent.children.pop(position))
                    field.focus = True
                return True
        return bool(edit)


def _add_to(field: Field) -> None:
    if field.shape.kind == "group":
        field.children, field.focus = from_data(field.shape, field.name, {}).children, True
    elif field.shape.kind in ("list", "mapping"):
        position = max((int(child.key) for child in field.children), default=-1) + 1
        field.children.append(from_data(field.shape.entry, f"{field.name}.{position}", None))
        field.children[-1].focus = True


def _child(field: Field, step: str) -> Field | None:
    """The child that one step of an error's place names: a field, "entry 2", a mapping's key, or an entry's name."""
    if field.shape.kind == "group":
        return next((child for child in field.children if child.key == step), None)
    if field.shape.kind == "mapping":
        return next((row.children[1] for row in field.children if row.children[0].text == step), None)
    if match := _ENTRY.match(step):
        return dict(enumerate(field.children, start=1)).get(int(match[1]))
    names = ((row, each.text) for row in field.children for each in row.children if each.key in ("code", "name"))
    return next((row for row, name in names if step == name or f"'{name}'" in step), None)
