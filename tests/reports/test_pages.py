import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pypdf import PdfReader

from apps.reports.letterhead import letterhead_of
from apps.reports.models import Report
from apps.reports.selectors import pdf_of
from tests.factories import days_ago
from tests.presentation.pdf.samples import image, text_of


def test_a_manager_has_the_pdf_two_clicks_from_the_site_page(site, people, client_of, worker):
    client, reports = client_of(people.manager), reverse("site-reports", args=["mill"])
    assert reports in client.get(site.get_absolute_url()).text
    button = reverse("report-new", args=["mill", "condition"])
    assert f'action="{button}"' in client.get(reports).text
    with worker():
        page = client.post(button).url
        assert "data-poll" in client.get(page).text
    download = client.get(client.get(page)["Refresh"].removeprefix("0; url="))
    assert download["Content-Disposition"].startswith('attachment; filename="draft-mill-condition')
    assert "Condition and availability report" in text_of(download.content)
    assert "Refresh" not in client.get(page)


def test_the_form_takes_a_period_and_paper_and_marks_a_bad_date(site, people, client_of, worker):
    client, form = client_of(people.engineer), reverse("report-new", args=["mill", "condition"])
    assert "is in the future" in client.post(form, {"end": days_ago(-2)}).text
    with worker():
        client.post(form, {"start": days_ago(30), "end": days_ago(3), "paper": "a4"})
    report = Report.objects.get()
    assert (report.start, report.end) == (days_ago(30), days_ago(3))
    assert round(PdfReader(io.BytesIO(pdf_of(report))).pages[0].mediabox.width) == 595


def test_who_may_see_issue_and_discard(draft, people, client_of):
    report = draft("inspection", actor=people.manager)

    def status(user, route, method="get"):
        return getattr(client_of(user), method)(reverse(route, args=[report.pk])).status_code

    for stranger in (people.outsider, people.limited):
        assert {status(stranger, route) for route in ("report", "report-pdf", "report-inputs")} == {404}
        assert {
            status(stranger, f"report-{verb}", "post") for verb in ("issue", "discard", "redraft", "supersede")
        } == {404}
        assert str(report.pk) not in client_of(stranger).get(reverse("reports")).text
    assert status(people.inspector, "report-pdf") == 200
    assert status(people.inspector, "report-redraft", "post") == 403
    assert status(people.engineer, "report-issue", "post") == status(people.engineer, "report-discard", "post") == 403
    assert status(people.manager, "report-discard", "post") == 302
    assert not Report.objects.exists()


def test_the_list_takes_no_more_queries_as_it_grows(draft, issue, people, client_of, django_assert_max_num_queries):
    for _ in range(4):
        issue(draft("inspection"))
    client = client_of(people.inspector)
    with django_assert_max_num_queries(6):
        assert client.get(reverse("reports")).text.count("Superseded") == 3


def test_the_check_page_tells_issued_from_altered(draft, issue, people, client_of):
    report, client = issue(draft("inspection")), client_of(people.inspector)
    content = pdf_of(report)

    def answer(**sent):
        return client.post(reverse("report-verify"), sent).text

    assert "it is unaltered" in answer(file=SimpleUploadedFile("a.pdf", content))
    assert "it is unaltered" in answer(sha256=f" {report.sha256.upper()} ")
    assert "or it has been altered" in answer(file=SimpleUploadedFile("a.pdf", content[:-1]))
    assert "has 64 characters" in answer(sha256="abc")
    assert "Choose a PDF" in answer()


def upload(client, content):
    return client.post(reverse("letterhead"), {"paper": "a4", "logo": SimpleUploadedFile("logo.png", content)})


def test_an_administrators_logo_is_on_the_organisations_new_reports(draft, people, client_of):
    assert upload(client_of(people.manager), image()).status_code == 403
    client = client_of(people.administrator)
    assert upload(client, image(1800, 240, "PNG", "RGBA")).status_code == 302
    report = draft("inspection")
    assert [each.image.size for each in PdfReader(io.BytesIO(pdf_of(report))).pages[0].images] == [(900, 120)]
    assert report.paper == "a4"
    assert client_of(people.outsider).get(reverse("logo")).status_code == 404
    client.post(reverse("letterhead"), {"paper": "letter", "remove": "on"})
    assert client.get(reverse("logo")).status_code == 404


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"<svg></svg>", "is not a whole"),
        (image(kind="PNG")[:200], "is not a whole"),
        (b"0" * 5_000_001, "limit of 5 MB"),
    ],
    ids=["svg", "cut short", "too large"],
)
def test_a_logo_that_is_no_image_changes_nothing(content, message, people, client_of):
    assert message in upload(client_of(people.administrator), content).text
    own = letterhead_of(people.organisation)
    assert (own.logo, own.paper) == (b"", "letter")
