"""The condition report of a ten-gate site with 30 annual inspections, from the request to the stored PDF.

Each job runs in a process of its own, as in a worker that has never seen the site, so its memory is its own.
"""

import io
import resource
import subprocess
import sys
import time

import django

from tests.benchmarks.setting import administrator, one_computer


def load_site():

    from apps.config.demo.synthetic import synthetic_site
    from apps.description.site import today_in
    from apps.exchange.services import import_site

    user = administrator()
    today = today_in("Etc/GMT+12")
    import_site(description=synthetic_site(code="ten", gates=10, years=30, seed=1, today=today), actor=user)


def measure(step):
    from pypdf import PdfReader

    from apps.accounts.models import User
    from apps.assets.models import Site
    from apps.jobs.services import run_job
    from apps.reports import selectors, services
    from apps.reports.models import Report
    from apps.reports.requests import ReportRequest

    user, site = User.objects.get(), Site.objects.get()
    wall, cpu = time.perf_counter(), time.process_time()
    if step == "draft":
        report = services.draft_report(request=ReportRequest(kind="condition"), actor=user, site=site)
    else:
        report = services.issue_report(report=Report.objects.get(), actor=user)
    run_job(str(report.job_id))
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    report.refresh_from_db()
    assert report.status == {"draft": "draft", "issue": "issued"}[step], report.job.message
    pages = len(PdfReader(io.BytesIO(selectors.pdf_of(report))).pages)
    target = "target 5 s" if step == "draft" else "no target; it is drawn twice and its inputs are frozen"
    print(f"{step}: {pages} pages, {report.size / 1e3:.0f} kB in {wall:.2f} s ({cpu:.2f} s of CPU; {target})")
    print(f"{step}: peak memory {megabytes:.0f} MB (target 400 MB)")


def main():
    if step := next(iter(sys.argv[1:]), None):
        django.setup()
        load_site() if step == "load" else measure(step)
        return
    with one_computer():
        for step in ("load", "draft", "issue"):
            subprocess.run([sys.executable, "-m", "tests.benchmarks.bench_reports", step], check=True)


if __name__ == "__main__":
    main()
