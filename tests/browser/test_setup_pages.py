from playwright.sync_api import expect

from apps.assets.selectors import structure_of
from tests.browser.fixtures import serious_axe_findings


def test_picking_a_library_part_fills_the_form_which_shows_only_what_applies(transactional_db, site, people, page_of):
    page = page_of(people.engineer)
    page.goto("/sites/mill/structure/nodes/gate-1-brake/edit/")
    expect(page.get_by_label("A repair leaves it in")).to_be_hidden()
    page.get_by_label("Handbook library").select_option("check-valve")
    expect(page.get_by_label("Characteristic life")).to_have_value("45")  # Kalantarnia (2013), appendix C
    page.get_by_label("Weibull shape").fill("2.5")
    assert serious_axe_findings(page) == []
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_contain_text("Saved")
    site.refresh_from_db()
    node = structure_of(site).hierarchy.nodes["gate-1-brake"]
    assert (node.handbook.life_years, node.shape) == (45, 2.5)
    assert node.handbook.source.endswith("Check valve")
    assert node.sources["shape"].startswith("Set by")
