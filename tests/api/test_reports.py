import hashlib
import io
from dataclasses import replace

from pypdf import PdfReader

from apps.assets.services import change_site
from apps.inspections.services import withdraw_record


def test_a_report_is_drafted_issued_found_by_its_checksum_and_superseded(site, people, api, worker):
    manager = api(people.manager)
    with worker():
        url = f"reports/{manager.post('sites/mill/reports/', {'kind': 'inspection'}).json()['id']}/"
    assert api(people.engineer).post(f"{url}issue/").status_code == 403
    with worker():
        manager.post(f"{url}issue/")
    pdf = manager.get(f"{url}pdf/").content
    found = manager.get("reports/", {"sha256": hashlib.sha256(pdf).hexdigest()}).json()["results"]
    assert [(each["status"], each["number"][-4:]) for each in found] == [("issued", "-001")]
    assert (manager.delete(url).status_code, api(people.outsider).get(f"{url}pdf/").status_code) == (409, 404)
    withdraw_record(stored=site.records.get(uid="first"), reason="Another dam", actor=people.inspector)
    assert (manager.get(url).json()["status"], manager.get(f"{url}pdf/").content) == ("superseded", pdf)


def test_an_assumed_layout_is_marked_in_the_portfolio_and_on_the_first_page_of_reports(
    site, people, api, client_of, worker
):
    manager = api(people.manager)
    with worker():
        change_site(site=site, change=lambda each: replace(each, assumed="One gate."), actor=people.engineer)
    assert "Assumed layout" in client_of(people.manager).get("/").text
    for url, kind in [("sites/mill/reports/", "inspection"), ("reports/", "portfolio")]:
        with worker():
            report = manager.post(url, {"kind": kind}).json()["id"]
        assert (
            "Assumed layout"
            in PdfReader(io.BytesIO(manager.get(f"reports/{report}/pdf/").content)).pages[0].extract_text()
        )
