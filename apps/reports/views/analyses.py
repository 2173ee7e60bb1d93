from uuid import UUID

from django.http import Http404, HttpResponse

from apps.accounts.access import Request, requires
from apps.jobs.kinds import KINDS
from apps.jobs.models import Job
from apps.jobs.views import visible_job
from apps.presentation.pdf import Paper, render
from apps.reports.documents.analysis import analysis_document
from apps.reports.letterhead import on_letterhead
from apps.web.responses import download

_PAPERS: dict[str, Paper] = {"letter": "letter", "a4": "a4"}


@requires("view")
def job_pdf(request: Request, job: UUID) -> HttpResponse:
    """On the organisation's paper, unless `?paper=` says letter or a4."""
    found = visible_job(request, job)
    if found.status != Job.Status.DONE or not KINDS[found.kind].analysis:
        raise Http404
    document = on_letterhead(analysis_document(found), found.organisation, _PAPERS.get(request.GET.get("paper", "")))
    return download(render(document), f"{document.subtitle} {found.title} {found.as_of}", "pdf")
