from django.test import Client


def test_a_person_is_invited_limited_and_deactivated(api, people, site):
    client = api(people.administrator)
    invited = client.post("people/", {"username": "zoe", "role": "inspector", "sites": ["mill"]})
    assert (invited.status_code, Client().get(invited.json()["link"]).status_code) == (201, 200)
    promoted = client.patch("people/zoe/", {"role": "engineer"}).json()
    assert (promoted["role"], promoted["sites"], promoted["status"]) == ("engineer", ["mill"], "invited")
    assert client.patch("people/zoe/", {"sites": []}).json()["sites"] == []
    assert client.patch("people/zoe/", {"sites": None}).json().get("sites") is None
    assert client.post("people/zoe/deactivate/").json()["status"] == "deactivated"
    assert client.post("people/administrator/deactivate/").status_code == 409


def test_people_and_sites_of_another_organisation_are_out_of_reach(api, people, site):
    outsider = api(people.outsider)
    assert [each["username"] for each in outsider.get("people/").json()["results"]] == ["outsider"]
    assert outsider.post("people/inspector/deactivate/").status_code == 404
    assert outsider.post("people/", {"username": "zoe", "role": "inspector", "sites": ["mill"]}).status_code == 400
    assert outsider.get("people/zoe/").status_code == 404
    assert api(people.engineer).get("people/").status_code == 403
    assert api(people.limited).patch("people/limited/", {"sites": None}).status_code == 403
