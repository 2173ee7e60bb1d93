from playwright.sync_api import expect

from tests.browser.fixtures import TABLET, serious_axe_findings
from tests.reliability.dams import two_gates


def test_a_branch_folds_in_place_by_mouse_touch_and_keyboard(add_site, people, page_of):
    add_site(two_gates())
    page = page_of(people.inspector, viewport=TABLET, has_touch=True)
    page.goto("/sites/dam/system/")
    page.evaluate("window.sameDocument = true")
    gates, left = (page.locator(f'.tree a[aria-label^="{name}."]') for name in ("Gates", "Left"))
    steps = [gates.click, gates.tap, lambda: page.keyboard.press("Enter"), lambda: page.keyboard.press("Space")]
    for step, shown in zip(steps, (0, 1, 0, 1), strict=True):
        step()
        expect(left).to_have_count(shown)
        expect(gates).to_be_focused()
    assert page.evaluate("window.sameDocument")
    assert not serious_axe_findings(page)
    left.click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Left")
