RATING = "date,component,indicator,state\n03/04/2020,gate-1-brake,holding,slips\n"
UPLOAD = "imports/?kind=inspections&site=mill"


def test_a_file_is_uploaded_answered_for_and_confirmed(site, people, api, worker):
    engineer = api(people.engineer)
    with worker():
        url = f"imports/{engineer.post(UPLOAD, RATING, content_type='text/csv').json()['id']}/"
    assert engineer.get(url).json()["outcome"]["question"]["option"] == "date_order"
    assert engineer.get(f"{url}errors/").json()["results"][0]["row"] == 2
    assert engineer.post(f"{url}confirm/").status_code == 409
    assert [api(user).get(url).status_code for user in (people.administrator, people.outsider)] == [404, 404]
    for step, body in [("preview", {"date_order": "dmy"}), ("confirm", None)]:
        with worker():
            assert engineer.post(f"{url}{step}/", body).status_code == 202
    assert engineer.get(url).json()["outcome"]["imported"]
    assert engineer.delete(url).status_code == 409
    assert "2020-04-03,gate-1-brake" in api(people.inspector).get("sites/mill/sheets/inspections/").text


def test_uploads_and_downloads_keep_to_role_and_organisation(site, people, api):
    users = (people.inspector, people.outsider, people.engineer)
    assert [api(user).post(UPLOAD, "", content_type="text/csv").status_code for user in users] == [403, 404, 400]
    for path in ("archive/", "sheets/tests/?format=xlsx", "templates/tests/?format=xlsx"):
        assert api(people.inspector).get(f"sites/mill/{path}").getvalue().startswith(b"PK")
        assert api(people.outsider).get(f"sites/mill/{path}").status_code == 404
    assert [api(people.inspector).get(f"templates/{kind}/").status_code for kind in ("nid", "tests")] == [200, 400]
