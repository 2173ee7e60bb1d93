import datetime as dt
import io

import pypdf
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.assets.builder import Layout, build_site
from apps.description import schema
from apps.jobs.models import Job
from apps.reservoirs.engine.demo import little_long_setup
from apps.reservoirs.models import SetupDraft, StoredInflow
from apps.reservoirs.sections import DAM_SECTIONS, SECTIONS
from apps.reservoirs.services import create_setup
from tests.factories import fill

RESERVOIR = "/sites/mill/reservoir/"


@pytest.fixture
def engineer(site, people, client_of):
    return client_of(people.engineer)


@pytest.fixture
def setup(engineer):
    url = engineer.post(RESERVOIR, {"units": "si"}).url
    fill(engineer, f"{url}sections/run/", {"years": "100"})
    return url


def upload(client, url, text, **fields):
    return client.post(url, {"file": SimpleUploadedFile("file.csv", text.encode()), **fields}, follow=True)


def test_a_trickle_never_overtops_and_is_reported_as_a_bound_in_the_page_and_the_pdf(setup, engineer, worker):
    days = (dt.date(2000, 1, 1) + dt.timedelta(days=number) for number in range(1200) if number != 40)
    page = upload(engineer, f"{RESERVOIR}inflow/", "Date;Flow\n" + "".join(f"{day};1,5\n" for day in days), units="si")
    assert "lacks 1 of its days, in 1 gap: 2000-02-10" in page.text
    fill(
        engineer,
        f"{setup}sections/inflow/",
        {"inflow.mode": "resample", "inflow.record": StoredInflow.objects.get().code},
    )
    assert "These inputs are placeholders" in engineer.get(setup).text
    with worker():
        url = engineer.post(setup).url
    page = engineer.get(url).text
    assert "under 0.03" in page  # the rule of three: 1 - 0.05^(1/100)
    text = "".join(
        each.extract_text() for each in pypdf.PdfReader(io.BytesIO(engineer.get(f"{url}pdf/").content)).pages
    )
    for shown in ("under 0.03", "peak pool at Mill Dam", "Demand on each gate", "The worst years", "Assumed"):
        assert shown in page and shown in text


def test_a_record_whose_dates_have_two_readings_asks_which(engineer):
    page = upload(engineer, f"{RESERVOIR}inflow/", "date,flow\n01/02/2000,1\n02/02/2000,2\n", units="si")
    assert list(page.context["form"].errors) == ["date_order"]
    assert not StoredInflow.objects.exists()


def test_a_table_is_loaded_with_its_basis_and_one_that_falls_is_refused_with_its_row(setup, engineer):
    key = engineer.get(f"{setup}table/").context["form"].fields["table"].choices[0][0]
    rows = [f"{100 + row / 5},{row * 1000}\n" for row in range(100)]
    page = upload(
        engineer, f"{setup}table/", "".join(["pool,storage\n", *rows, "130,5\n"]), table=key, basis="measured"
    )
    assert "row 102: the table is not monotonic" in page.text
    upload(engineer, f"{setup}table/", "".join(["pool,storage\n", *rows]), table=key, basis="measured")
    assert fill(engineer, f"{setup}dams/mill/reservoir/", {}).url == setup
    storage = SetupDraft.objects.get().checked.dams[0].storage
    assert (len(storage.points), storage.basis, storage.source) == (100, "measured", "file.csv")


def test_a_fault_across_sections_shows_at_its_field_and_the_draft_survives(setup, engineer):
    page = fill(engineer, f"{setup}dams/mill/reservoir/", {"overtopping.pool": "101,5"})
    assert [(field.name, field.error) for field, _ in page.context["form"].errors] == [
        ("overtopping", "Must be above the rule curve")
    ]
    assert "Pool (m)" in page.text
    assert f"{setup}dams/mill/reservoir/" == engineer.post(setup).context["fault_url"]
    assert SetupDraft.objects.get().data["dams"][0]["overtopping"]["pool"] == "101,5"
    assert not Job.objects.exists()


def test_saving_every_page_of_the_demo_set_up_untouched_changes_nothing(site, people, engineer):
    data = schema.dump(little_long_setup())
    for each in data["dams"][0]["disturbances"]:
        each["months"] = sorted(each.get("months", []))  # as their boxes are listed
    draft = create_setup(site=site, data=data, actor=people.engineer)
    for page in [f"sections/{key}/" for key in SECTIONS] + [f"dams/little-long/{key}/" for key in DAM_SECTIONS]:
        fill(engineer, draft.get_absolute_url() + page, {})
    assert SetupDraft.objects.get().checked == draft.checked


def test_a_cascade_is_hidden_from_those_who_see_only_one_of_its_sites(
    setup, site, add_site, people, engineer, client_of, worker
):
    add_site(build_site(Layout(gates=1), code="weir", name="Weir", commissioned=dt.date(2020, 1, 1)))
    site.members.add(people.limited)
    limited = client_of(people.limited)
    assert limited.post(f"{setup}change/", {"add": "weir"}).status_code == 404
    engineer.post(f"{setup}change/", {"add": "weir"})
    with worker():
        url = engineer.post(setup).url
    assert "Chances in a year at Weir" in engineer.get(url).text
    assert limited.get(url).status_code == 404
    assert "unknown site" in limited.post(setup).text
    body = engineer.get("/api/v1/sites/mill/reservoir-setups/").json()["results"][0]["setup"]
    refused = engineer.post("/api/v1/sites/mill/analyses/reservoir/", body, content_type="application/json")
    assert "start it as a cascade" in refused.json()["detail"]
    engineer.post(f"{setup}change/", {"remove": ""})
    assert [dam.code for dam in SetupDraft.objects.get().checked.dams] == ["mill"]
