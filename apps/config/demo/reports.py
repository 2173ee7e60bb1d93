"""One issued report, of a synthetic site's latest inspection: the kind that is quickest to make."""

from apps.accounts.models import User
from apps.assets.models import Site
from apps.jobs.services import run_job
from apps.reports.requests import ReportRequest
from apps.reports.services import draft_report, issue_report


def issue_demo_report(manager: User) -> None:
    site = Site.objects.visible_to(manager).get(code="cedar-gorge")
    report = draft_report(request=ReportRequest(kind="inspection"), actor=manager, site=site)
    run_job(str(report.job_id))
    run_job(str(issue_report(report=report, actor=manager).job_id))
