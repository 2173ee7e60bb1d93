"""Editing a large dataclass one section at a time, in a draft that is saved before it is checked."""

import copy
import dataclasses
from collections.abc import Callable
from functools import cached_property
from typing import Any, get_type_hints

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from .form import SchemaForm


@dataclasses.dataclass(frozen=True)
class Section:
    """Some fields of `whole`. They are checked alone, so that a fault elsewhere never hides one here."""

    whole: type
    title: str
    intro: str
    fields: tuple[str, ...]

    @cached_property
    def form_class(self) -> type:
        hints = get_type_hints(self.whole, include_extras=True)
        declared = {field.name: field for field in dataclasses.fields(self.whole)}
        fields = [(name, hints[name], copy.copy(declared[name])) for name in self.fields]
        return dataclasses.make_dataclass("Section", fields, frozen=True, kw_only=True)

    def part_of(self, data: dict[str, Any]) -> dict[str, Any]:
        return {name: data.get(name) for name in self.fields}


def draft_page(
    request: HttpRequest,
    form: SchemaForm[Any],
    check: Callable[[Any], None],
    context: dict[str, Any],
    template: str = "web/draft_page.html",
) -> HttpResponse:
    """The page of a section whose POST has been saved. `context` has its `title` and the `draft`.

    Faults show also when the page is opened, since a draft keeps them. They do not while rows are being added.
    """
    if (form.submitted or not request.POST) and (value := form.validate()) is not None:
        with form.catching():
            check(value)
    if form.submitted and not form.errors:
        if ":stay" not in request.POST:
            return redirect(context["draft"])
        messages.success(request, "Saved, and nothing is wrong with it.")
    return render(request, template, context | {"form": form})
