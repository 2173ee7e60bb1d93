from pathlib import Path

from apps.reports.models import Report
from tests.browser.fixtures import serious_axe_findings
from tests.presentation.pdf.samples import text_of


def test_a_manager_gets_a_pdf_in_two_clicks_issues_it_and_checks_it(page_of, site, people):
    page = page_of(people.manager)
    page.goto(site.get_absolute_url())
    page.get_by_role("link", name="Get a PDF report").click()
    assert not serious_axe_findings(page)
    with page.expect_download() as draft:
        page.get_by_role("button", name="Make the PDF: condition").click()
    assert "DRAFT" in text_of(Path(draft.value.path()).read_bytes())

    page.on("dialog", lambda dialog: dialog.accept())
    with page.expect_download() as issued:
        page.get_by_role("button", name="Issue this report").click()
    page.goto("/reports/verify/")
    page.get_by_label("The PDF").set_input_files(issued.value.path())
    page.get_by_role("button", name="Check").click()
    page.get_by_text("This is an issued report, and it is unaltered.").wait_for()
    assert Report.objects.get().number in page.inner_text("main")
