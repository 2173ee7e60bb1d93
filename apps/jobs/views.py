from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any
from uuid import UUID

from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from apps.accounts.access import Request, requires
from apps.jobs.kinds import KINDS, In, JobKind
from apps.jobs.models import Job
from apps.jobs.services import cancel_job, start_job
from apps.presentation.blocks import Heading
from apps.web.forms import Options, SchemaForm
from apps.web.responses import paginate
from apps.web.tables import requested_table

if TYPE_CHECKING:
    from apps.assets.models import Site


def launch(
    request: Request,
    kind: JobKind[In, Any],
    *,
    initial: Mapping[str, Any],
    site: "Site | None" = None,
    options: Mapping[str, Options] | None = None,
    intro: str = "",
    check: Callable[[In], object] | None = None,
    template: str = "jobs/launch.html",
    extra: Mapping[str, Any] | None = None,
    reorder: bool = False,
) -> HttpResponse:
    """The body of a view that asks for a job's inputs and starts it. `?from=<job>` starts from an earlier run's.

    `check` may raise `InputError`, so that what can be refused at once is refused at its field. Another `template`
    extends the usual one, and gets `extra` too. With `reorder`, the form has the fields of the options, in their order.
    """
    runs = Job.objects.visible_to(request.user).filter(kind=kind.name, site=site).defer("result")
    earlier = next((run for run in runs[:50] if str(run.pk) == request.GET.get("from")), None)
    options = options or kind.options(site)
    only = tuple(name for name in options if reorder and "." not in name)
    form = SchemaForm(
        kind.inputs, request.POST or None, initial=earlier.inputs if earlier else initial, options=options, only=only
    )
    if (inputs := form.value()) is not None:
        with form.catching():
            if check:
                check(inputs)
            return redirect(start_job(kind=kind, inputs=inputs, actor=request.user, site=site))
    context = {"title": kind.title, "intro": intro, "form": form, "submit": "Run", **(extra or {})}
    return render(request, template, context | {"jobs": runs.select_related("owner", "site")[:10]})


def visible_job(request: Request, job: UUID) -> Job:
    return get_object_or_404(Job.objects.visible_to(request.user).select_related("site", "owner"), pk=job)


@requires("view")
def job_list(request: Request) -> HttpResponse:
    jobs = Job.objects.visible_to(request.user).select_related("site", "owner").defer("inputs", "result")
    return render(request, "jobs/list.html", {"page": paginate(request, jobs), "show_site": True})


@requires("view")
def job_page(request: Request, job: UUID) -> HttpResponse:
    found = visible_job(request, job)
    request.menu_site = found.site
    kind = KINDS[found.kind]
    blocks = kind.blocks_of(found) if found.status == Job.Status.DONE else ()
    headings = [each.text for each in blocks if isinstance(each, Heading) and each.level == 1]
    context = {"job": found, "kind": kind, "blocks": blocks, "headings": headings}
    return requested_table(request, blocks) or render(request, "jobs/job.html", context)


@requires("view")
def job_progress(request: Request, job: UUID) -> HttpResponse:
    state = get_object_or_404(Job.objects.visible_to(request.user).defer("inputs", "result"), pk=job)
    message = state.message or ("Waiting for a worker" if state.status == Job.Status.QUEUED else "Starting")
    return JsonResponse({"done": not state.active, "progress": state.progress, "message": message})


@requires("view")
@require_POST
def job_cancel(request: Request, job: UUID) -> HttpResponse:
    found = visible_job(request, job)
    cancel_job(job=found, actor=request.user)
    return redirect(found)
