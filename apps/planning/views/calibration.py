"""Asking for a calibration, and adopting its fits."""

from dataclasses import replace
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.access import Request, requires
from apps.assets.models import Site
from apps.jobs.models import Job
from apps.jobs.views import launch
from apps.planning.adoption.fits import FitChoice, adopt_fit, preview_fit
from apps.planning.analyses.calibration import CALIBRATION, OPTIONS
from apps.planning.presenting.adoption import fit_preview_blocks
from apps.planning.selectors import latest_answer, runs_of
from apps.reliability import wording
from apps.web.forms import Options, SchemaForm
from apps.web.tables import requested_table


@requires("analyse")
def calibration_form(request: Request) -> HttpResponse:
    names = dict(Site.objects.visible_to(request.user).values_list("code", "name"))
    return launch(
        request,
        CALIBRATION,
        initial={},
        options=OPTIONS | {"sites": replace(OPTIONS["sites"], choices=names, section="Only some sites", folded=True)},
        intro="Do ratings predict failures? This compares what the model predicted with what gate tests found, and "
        "fits the CI at which parts fail and their Weibull lives.",
        template="planning/launch.html",
        extra={"answer": latest_answer(runs_of(request.user, CALIBRATION, None))},
    )


@requires("design")
def adopt(request: Request, job: UUID) -> HttpResponse:
    """The choice is in the address, so that a POST adopts exactly what the page previewed."""
    run = get_object_or_404(runs_of(request.user, CALIBRATION, None), pk=job, status=Job.Status.DONE)
    result = CALIBRATION.result_of(run)
    sites = Site.objects.visible_to(request.user).filter(**({"synthetic": True} if result.synthetic else {}))
    names = dict(sites.values_list("code", "name"))
    lives = {life.kind: f"{life.label}. {life.message}" for life in result.lives if life.changes}
    fitted = bool(result.threshold.assumptions)
    options = {
        "threshold": Options(label="Adopt the failure threshold", help=result.threshold.message, hidden=not fitted),
        "kinds": Options(label="Lives to adopt", choices=lives, hidden=not lives),
        "sites": Options(label="At these sites", choices=names),
    }
    initial = {"threshold": fitted, "sites": [code for code in names if code in result.assumptions]}
    form = SchemaForm(FitChoice, request.GET if "preview" in request.GET else None, initial=initial, options=options)
    blocks = []
    if (choice := form.value()) is not None:
        with form.catching():
            if request.method == "POST":
                count = len(adopt_fit(job=run, choice=choice, actor=request.user))
                messages.success(request, f"Adopted. {wording.plural(count, 'site')} will be assessed again with it.")
                return redirect(run)
            blocks = list(fit_preview_blocks(preview_fit(run, choice, request.user)))
    context = {"job": run, "form": form, "blocks": blocks, "adoptable": fitted or lives}
    return requested_table(request, blocks) or render(request, "planning/adopt_fit.html", context)
