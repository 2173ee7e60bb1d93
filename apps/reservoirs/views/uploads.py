"""Inflow records and tables from files."""

from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps import tabular
from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.drafts import Data, change_draft
from apps.assets.models import Site
from apps.description import schema
from apps.errors import ConflictError, InputError
from apps.reservoirs import services
from apps.reservoirs.engine.record_files import read_record
from apps.reservoirs.sections import table_targets
from apps.reservoirs.views.overview import setup_draft
from apps.web.responses import uploaded

_MOST_BYTES = 50_000_000
_SHEET_HELP = "Only for a workbook in which several sheets would fit."


class InflowForm(forms.Form):
    file = forms.FileField(help_text="CSV or XLSX with a date and a flow for each day, or a USGS daily-values file.")
    name = forms.CharField(max_length=200, required=False, help_text="The file's name if left empty.")
    units = forms.ChoiceField(
        label="Flows are in",
        choices=[("", "Choose…"), ("si", "m³/s"), ("us", "cfs")],
        help_text="Unless the file says.",
    )
    date_order = forms.ChoiceField(
        label="Dates",
        choices=[("", "Tell from the file"), ("dmy", "Day first"), ("mdy", "Month first")],
        required=False,
    )
    sheet = forms.CharField(required=False, help_text=_SHEET_HELP)
    synthetic = forms.BooleanField(label="These flows are invented", required=False)


class TableForm(forms.Form):
    table = forms.ChoiceField(help_text="The columns that it needs are in brackets.")
    file = forms.FileField(help_text="CSV or XLSX, in the set-up's units unless its headings name others.")
    basis = forms.ChoiceField(choices=[(each, each.capitalize()) for each in ("measured", "published", "assumed")])
    source = forms.CharField(max_length=200, required=False, help_text="The file's name if left empty.")
    sheet = forms.CharField(required=False, help_text=_SHEET_HELP)


@site_view("design")
def inflow_upload(request: Request, site: Site) -> HttpResponse:
    form, back = InflowForm(request.POST or None, request.FILES or None), reverse("reservoir", args=[site.code])
    if form.is_valid():
        given = form.cleaned_data
        try:
            name, content = uploaded(request, most_bytes=_MOST_BYTES)
            reading = {key: given[key] or None for key in ("date_order", "sheet")}
            record = read_record(content, units=given["units"], name=given["name"] or name, **reading)
        except InputError as error:
            _refuse(form, error)
        else:
            record = replace(record, synthetic=given["synthetic"])
            stored = services.add_inflow(site=site, record=record, actor=request.user)
            messages.add_message(request, messages.WARNING if record.gaps else messages.SUCCESS, stored.summary)
            return redirect(back)
    return render(
        request, "web/form_page.html", {"title": "Load an inflow record", "form": form, "submit": "Load", "back": back}
    )


@site_view("design")
def table_upload(request: Request, site: Site, setup: int) -> HttpResponse:
    draft = setup_draft(site, setup)
    form, targets = TableForm(request.POST or None, request.FILES or None), table_targets(draft.data)
    form.fields["table"].choices = [(key, target.label) for key, target in targets.items()]  # type: ignore[attr-defined]
    if form.is_valid():
        given = form.cleaned_data
        try:
            name, content = uploaded(request, most_bytes=_MOST_BYTES)
            reading = {"units": draft.data.get("units", "si"), "sheet": given["sheet"] or None}
            points, notes = targets[given["table"]].read(content, **reading)
            table = {"points": schema.dump(points), "basis": given["basis"], "source": given["source"] or name[:200]}
            change_draft(draft=draft, change=lambda data: _with_table(data, given["table"], table), actor=request.user)
        except InputError as error:
            _refuse(form, error)
        else:
            messages.success(request, " ".join([f"Loaded {len(points):,} rows.", *notes]))
            return redirect(draft)
    context = {"title": "Load a table", "form": form, "submit": "Load", "back": draft.get_absolute_url()}
    return render(request, "web/form_page.html", context)


def _with_table(data: Data, key: str, table: dict[str, Any]) -> Data:
    target = table_targets(data).get(key)
    if target is None:
        raise ConflictError("", "the set-up has changed meanwhile; choose the table again")
    target.holder.pop("weir", None)
    target.holder.update(table)
    return data


def _refuse(form: forms.Form, error: InputError) -> None:
    asked = isinstance(error, tabular.ChoiceError) and error.option in form.fields
    form.add_error(error.option if asked else "file", f"{error}{'. Then choose the file again.' * asked}")  # type: ignore[attr-defined]
