import io

import pytest
from PIL import Image
from pypdf import PdfReader

from apps.errors import InputError
from apps.inspections.field.photos import add_photo
from apps.reports.selectors import pdf_of
from apps.web.files import stored_path
from tests.factories import brake
from tests.presentation.pdf.samples import page_texts, text_of


def sideways_photo():
    """Stored 1600 wide and 1200 high, with the tag of a camera that was held upright."""
    output, tags = io.BytesIO(), Image.Exif()
    tags[0x0112] = 6
    Image.new("RGB", (1600, 1200), "teal").save(output, "JPEG", exif=tags)
    return output.getvalue()


@pytest.fixture
def photo(site, people, submit):
    record = submit(brake(id="walk", node="gate-1-brake", comment="Lining is glazed"))
    place = {"component": "gate-1-brake", "indicator": "holding", "caption": "Scored <drum>"}
    return add_photo(site=site, record_uid=record.uid, content=sideways_photo(), actor=people.inspector, **place)


def test_it_has_the_ratings_what_changed_and_upright_captioned_photos(photo, draft):
    content = pdf_of(draft("inspection"))
    text = text_of(content)
    for words in ["Test inspector", "Lining is glazed", "Worse", "Photo 1. Hoist brake", "Scored <drum>"]:
        assert words in text
    assert [each.image.size for page in PdfReader(io.BytesIO(content)).pages for each in page.images] == [(750, 1000)]


def test_a_lost_photo_and_unrated_indicators_are_stated_on_the_first_page(photo, draft, submit):
    stored_path(photo.file.name).unlink()
    assert "1 photo not on the server" in page_texts(pdf_of(draft("inspection")))[0]
    submit(brake(id="partial"))
    assert "left without a rating" in page_texts(pdf_of(draft("inspection", record="partial")))[0]


def test_an_amendment_keeps_the_photos_and_the_original_has_no_report(photo, draft, submit):
    submit(brake("holds", amends="walk", reason="Wrong state"))
    text = text_of(pdf_of(draft("inspection")))
    assert "Wrong state" in text
    assert "Scored <drum>" in text
    with pytest.raises(InputError, match="record: 'walk' is no submitted inspection"):
        draft("inspection", record="walk")


def test_a_photo_that_arrives_after_the_draft_stops_its_issue(site, people, draft, issue):
    report = draft("inspection")
    add_photo(site=site, record_uid="first", content=sideways_photo(), actor=people.inspector)
    assert issue(report).status == "draft"
    assert "the data has changed since this draft" in report.job.message
