import io

from pypdf import PdfReader

from apps.assets.selectors import structure_of
from apps.inspections.field.labels import Label, label_sheet


def pages(content):
    return [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]


def test_the_sheet_has_a_label_for_each_component_of_a_site_or_a_branch(site, people, client_of):
    client = client_of(people.inspector)
    whole = pages(client.get("/field/labels/mill/").content)
    assert "".join(whole).count("Mill Dam") == sum(bool(node.table) for node in structure_of(site).nodes)
    assert whole[0].count("Mill Dam") == 10
    (branch,) = pages(client.get("/field/labels/mill/", {"node": "gate-2-hoist"}).content)
    assert "gate-2-brake" in branch and "gate-1" not in branch
    assert client.get("/field/labels/mill/", {"node": "nowhere"}).status_code == 404
    for user, status in [(people.manager, 200), (people.limited, 404), (people.outsider, 404)]:
        assert client_of(user).get("/field/labels/mill/", {"node": "gate-1-brake"}).status_code == status


def test_long_and_odd_names_stay_text():
    (page,) = pages(label_sheet("Łódź <worn>", [Label("β " + "long " * 60, "x" * 200, "code", "https://example.org/")]))
    assert "Łódź <worn>" in page and "β long" in page and page.count("…") == 2
