"""The office's side of sync: importing an outbox file, and settling held records."""

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.access import Request, requires
from apps.errors import InputError, within
from apps.inspections.field import outbox
from apps.inspections.field.held import comparison, counterpart, held_records, settle
from apps.inspections.field.models import AwaitedPhoto, HeldRecord, Photo
from apps.inspections.models import Record
from apps.presentation.blocks import Cell, Column, Table
from apps.web.responses import paginate, uploaded
from apps.web.tables import requested_table

_CHOICES = {
    HeldRecord.Outcome.AMENDMENT: "Submit it as an amendment: it replaces the version on the server",
    HeldRecord.Outcome.SEPARATE: "Keep it as a record of its own",
    HeldRecord.Outcome.DISMISSED: "Dismiss it: it stays on file here and does not count",
}


class SettleForm(forms.Form):
    outcome = forms.ChoiceField(label="What should happen to the device's version?", widget=forms.RadioSelect)
    date = forms.DateField(
        label="Corrected date",
        required=False,
        widget=forms.DateInput({"type": "date"}),
        help_text="Only if the device's date is wrong.",
    )
    note = forms.CharField(
        label="Why",
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
        help_text="Needed for an amendment and for a dismissal.",
    )

    def __init__(self, request: Request, *, can_amend: bool) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        choices = [pair for pair in _CHOICES.items() if can_amend or pair[0] != HeldRecord.Outcome.AMENDMENT]
        self.fields["outcome"].choices = choices  # type: ignore[attr-defined]


@requires("view")
def uploads(request: Request) -> HttpResponse:
    results, error = None, None
    if request.method == "POST":
        try:
            name, content = uploaded(request, most_bytes=outbox.MOST_BYTES)
            with within(name):
                results = _results(outbox.import_outbox(outbox=outbox.read_outbox(content), actor=request.user))
        except InputError as refused:
            error = refused
    page = paginate(request, held_records(request.user).order_by("outcome", "-pk"))
    context = {"page": page, "results": results, "error": error}
    return render(request, "field/uploads.html", context, status=400 if error else 200)


@requires("view", to_change="review")
def held_record(request: Request, pk: int) -> HttpResponse:
    held = get_object_or_404(held_records(request.user), pk=pk)
    request.menu_site = held.site
    other = held.record.amends if held.record and held.record.amends else counterpart(held)
    other = None if other == held.record else other
    table = comparison(held, other)
    if export := requested_table(request, [table]):
        return export
    form = SettleForm(request, can_amend=other is not None)
    if form.is_valid():
        try:
            settle(held=held, actor=request.user, **form.cleaned_data)
        except (InputError, PermissionDenied) as error:
            place = getattr(error, "place", "")
            form.add_error(*((place, error.args[1]) if place in form.fields else (None, str(error))))
        else:
            messages.success(request, f"{held.get_outcome_display()}.")
            return redirect(held.record or "field-uploads")
    attached = {"site": held.site, "record_uid": held.photo_key}
    context = {
        "held": held,
        "other": other,
        "table": table,
        "form": form,
        "photos": Photo.objects.filter(**attached).select_related("site"),
        "awaited": AwaitedPhoto.objects.filter(**attached).count(),
    }
    return render(request, "field/held.html", context, status=400 if form.errors else 200)


def _results(imported: list[outbox.Imported]) -> Table:
    rows: list[list[Cell | str]] = []
    for each in imported:
        envelope, receipt = each.submission.envelope, each.receipt
        if receipt is None:
            result = Cell("Not imported", tone="bad", detail=each.problem)
        elif isinstance(receipt.kept, HeldRecord):
            result = Cell("Held for a reviewer", tone="warning", detail=each.problem or receipt.kept.cause)
        else:
            text = "Imported" if receipt.new else "Already here"
            result = Cell(text, tone="warning" if each.problem else "good", detail=each.problem)
        kind = Cell(str(Record.Kind(envelope.kind).label), url=receipt.kept.get_absolute_url() if receipt else "")
        site = receipt.kept.site.name if receipt else envelope.site
        photos = f"{each.photos} of {len(envelope.photos)}" if envelope.photos else "–"
        rows.append([kind, site, envelope.author.name, photos, result])
    columns: list[Column | str] = ["Record", "Site", "Author", Column("Photos", numeric=True), "Result"]
    return Table(title="What the file held", columns=columns, rows=rows, empty="The file holds no records.")
