"""The page that takes an Open-PSA model."""

from dataclasses import replace

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from apps.accounts.access import Request, requires
from apps.description import schema
from apps.jobs.models import Job
from apps.jobs.services import start_job
from apps.reliability import uploads
from apps.reliability.engine.openpsa import MAX_BYTES
from apps.reliability.models import OpenPsaUpload
from apps.reliability.uploads import OPEN_PSA, OpenPsaInputs, OpenPsaSettings
from apps.web.forms import SchemaForm


@requires("analyse")
def open_psa_page(request: Request) -> HttpResponse:
    """`?from=<job>` analyses that run's files again, and offers their top gates."""
    runs = Job.objects.visible_to(request.user).filter(kind=OPEN_PSA.name).defer("result")
    earlier = next((run for run in runs[:50] if str(run.pk) == request.GET.get("from")), None)
    initial, options, kept = dict(earlier.inputs) if earlier else {}, dict(uploads.OPTIONS), None
    if earlier:
        kept = uploads.uploads_of(request.user).defer("packed").filter(pk=initial.pop("upload")).first()
        if kept and earlier.result and len(tops := earlier.result["tops"]) > 1:
            options["top"] = replace(options["top"], choices={top: top for top in tops}, help="")
    form = SchemaForm(OpenPsaSettings, request.POST or None, initial=initial, options=options)
    if (settings := form.value()) is not None:
        with form.catching(), transaction.atomic():
            upload = kept or _upload(request)
            inputs = schema.load(OpenPsaInputs, schema.dump(settings) | {"upload": str(upload.pk)})
            title = f"{OPEN_PSA.title}: {upload}"
            return redirect(start_job(kind=OPEN_PSA, inputs=inputs, actor=request.user, title=title))
    context = {
        "form": form,
        "kept": kept,
        "gone": earlier and not kept,
        "megabytes": MAX_BYTES // 10**6,
        "days": uploads.KEPT_DAYS,
        "jobs": runs.select_related("owner", "site")[:10],
    }
    return render(request, "reliability/system/open_psa.html", context)


def _upload(request: Request) -> OpenPsaUpload:
    files = request.FILES.getlist("files")
    uploads.check_sizes([file.size or 0 for file in files])  # before they are read into memory
    return uploads.keep_upload(files=[(file.name or "", file.read()) for file in files], actor=request.user)
