from dataclasses import replace

import pytest

from apps.assets.selectors import structure_of
from apps.description.records import GateTest
from apps.errors import ConflictError, InputError
from apps.presentation.text import day
from apps.reports import services
from apps.reports.models import Report
from apps.reports.selectors import pdf_of, reports_for, verify
from tests.factories import brake, days_ago
from tests.presentation.pdf.samples import page_texts, text_of


def test_the_statement_gives_each_gate_the_standby_intervals_and_a_blank_notary_block(draft, submit):
    submit(GateTest(date=days_ago(101), test="generator-load"))
    pages = page_texts(pdf_of(draft("statement")))
    assert "This is not an agency's official form." in pages[0]
    assert "Unreviewed data." in pages[0]
    text = " ".join(pages)
    for words in ["1 of 1", "Gate 1 Met", "91 days", "Not a test that spills water"]:
        assert words in text
    assert "Under oath" in pages[-1]
    assert "For the notary public" in pages[-1]


def test_the_statement_ends_the_day_before_the_regulators_inspection(draft, submit):
    submit(GateTest(date=days_ago(40), test="stoplog"))
    submit(GateTest(date=days_ago(30), test="partial-lift", passed=False, comment="Stalled"))
    report = draft("statement", regulator_inspection=days_ago(10))  # the day of the only passed lift
    text = text_of(pdf_of(report))
    assert report.end == days_ago(11)
    for words in [f"Regulator's inspection {day(days_ago(10))}", "Gate 1 Missed", "Stalled", "within 72 hours"]:
        assert words in text


def test_a_statement_ahead_of_its_inspection_says_that_the_period_is_not_over(draft, people):
    report = draft("statement", regulator_inspection=days_ago(-30))
    assert "The period is not over." in page_texts(pdf_of(report))[0]
    assert services.redraft_report(report=report, actor=people.manager).period == report.period
    with pytest.raises(InputError, match=r"regulator_inspection: .* more than a year ahead"):
        draft("statement", regulator_inspection=days_ago(-400))


def test_only_a_test_supersedes_a_statement(draft, issue, submit, people):
    report = issue(draft("statement"))
    submit(brake(days=3))
    assert verify(people.manager, report.sha256).outcome == "issued"
    submit(GateTest(date=days_ago(3), test="partial-lift"))
    assert verify(people.manager, report.sha256).outcome == "superseded"


@pytest.fixture
def second_site(site, add_site):
    return add_site(replace(structure_of(site), code="weir", name="Weir <Two>", synthetic=True, tables=()))


def test_the_portfolio_summary_leads_with_the_worst_site_and_why(second_site, draft, submit, worker):
    with worker():
        submit(brake())
    first, findings, *_ = page_texts(pdf_of(draft("portfolio")))
    for words in ["Sites 2", "nobody has reviewed", "1 site never inspected", "Synthetic data."]:
        assert words in first
    assert findings.index("Mill Dam") < findings.index("Hoist brake") < findings.index("Weir <Two>")


def test_the_portfolio_summary_says_when_a_site_awaits_its_recompute(draft, issue, submit):
    earlier = draft("portfolio")
    submit(brake())
    assert "1 site changed since the figures shown" in page_texts(pdf_of(draft("portfolio")))[0]
    with pytest.raises(ConflictError, match="Mill Dam has changed"):
        issue(earlier)


def test_a_correction_at_any_site_supersedes_the_portfolio_summary(draft, issue, submit, worker):
    report = issue(draft("portfolio"))
    with worker():
        submit(brake(days=3))
    assert "at Mill Dam was entered afterwards" in Report.objects.get(pk=report.pk).superseded_reason


def test_someone_limited_to_one_site_neither_reports_on_nor_reads_about_another(second_site, draft, issue, people):
    second_site.members.add(people.limited)
    whole, own = issue(draft("portfolio")), draft("portfolio", actor=people.limited)
    assert "Mill Dam" not in text_of(pdf_of(own))
    assert list(reports_for(people.limited)) == [own]
    issue(own)
    assert verify(people.manager, whole.sha256).outcome == "issued"
