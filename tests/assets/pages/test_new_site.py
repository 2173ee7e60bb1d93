import datetime as dt

import pytest

from apps.assets.models import Site
from apps.assets.selectors import structure_of

ANSWERS = {"name": "Łódź <b> Weir", "commissioned": "1974-06-01", "gates": "3", "time_zone": "America/Winnipeg"}


def test_the_answers_build_the_site_and_lead_to_its_sources(visit):
    typed = {"gate_type": "radial", "gates_needed": "2", "hoists": "shared", "security": "true", "dam_class": "High"}
    sent = visit("/new-site/").send(ANSWERS | typed, availability_limit="99,5")
    site = structure_of(Site.objects.get())
    assert (site.availability_limit, site.dam_class, site.commissioned) == (0.995, "High", dt.date(1974, 6, 1))
    assert site.hierarchy.nodes["gates"].needs == 2
    assert {"gate-3-trunnions", "crane", "security"} <= site.hierarchy.nodes.keys()
    assert "operations" not in site.hierarchy.nodes
    assert sent.response.url == f"/sites/{site.code}/structure/"
    page = visit(sent.response.url)
    assert "Kalantarnia (2013), table A-48" in page.text
    assert b"<b> Weir" not in page.response.content


def test_a_second_site_of_the_same_name_gets_its_own_code(dam, visit):
    assert visit("/new-site/").send(ANSWERS, name="Dam").response.url == "/sites/dam-2/structure/"
    assert "already a site" in visit("/new-site/").send(ANSWERS, code="dam").error("code")


@pytest.mark.parametrize(
    ("field", "text", "cause"),
    [
        ("gates", "0", "at least 1"),
        ("gates_needed", "4", "only 3"),
        ("availability_limit", "101", "at most 100%"),
        ("availability_limit", "NaN", "finite"),
        ("commissioned", "2999-01-01", "future"),
        ("time_zone", "Mars", "not a time zone"),
    ],
)
def test_a_bad_answer_shows_at_its_field_and_builds_nothing(visit, field, text, cause):
    assert cause in visit("/new-site/").send(ANSWERS | {field: text}).error(field)
    assert not Site.objects.exists()
