import datetime as dt
from dataclasses import replace

import pytest

from apps.assets.builder import Layout, build_site
from apps.inspections.services import submit_record
from apps.reports import services
from apps.reports.requests import ReportRequest
from tests.factories import good_history


@pytest.fixture
def site(add_site):
    """One gate with a limit of 99%, rated as new and passing every test ten days ago."""
    layout = Layout(gate_type="vertical", gates=1, hoists="dedicated")
    built = build_site(layout, code="mill", name="Mill Dam", commissioned=dt.date(2015, 6, 1))
    return add_site(good_history(replace(built, availability_limit=0.99)))


@pytest.fixture
def submit(site, people):
    return lambda record: submit_record(site=site, record=record, actor=people.inspector)[0]


@pytest.fixture
def draft(site, people, worker):
    """Makes a draft, of the site unless it is the portfolio summary."""

    def make(kind="condition", actor=None, **asked):
        with worker():
            request, where = ReportRequest(kind=kind, **asked), None if kind == "portfolio" else site
            report = services.draft_report(request=request, actor=actor or people.engineer, site=where)
        report.refresh_from_db()
        assert report.status == "draft", report.job.message
        return report

    return make


@pytest.fixture
def issue(people, worker):
    def run(report):
        with worker():
            services.issue_report(report=report, actor=people.manager)
        report.refresh_from_db()
        return report

    return run
