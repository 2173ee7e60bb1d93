import datetime as dt
import re
from dataclasses import replace

from django.test import Client
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.description.records import GateTest
from apps.description.site import today_in
from apps.programme import feed, timetable
from apps.programme.models import DueItem
from tests.factories import brake, days_ago, good_history


def events(response):
    lines = response.content.replace(b"\r\n ", b"").decode()
    found = re.findall(r"BEGIN:VEVENT\r\n(.*?)\r\nEND:VEVENT", lines, re.DOTALL)
    return [dict(line.split(":", 1) for line in each.split("\r\n")) for each in found]


def test_an_item_keeps_its_assignee_as_its_date_moves_on(add_weir, people, client_of, enter):
    weir, client = add_weir(days=400), client_of(people.manager)
    item = weir.due_items.get(code="partial-lift")
    assert (item.last_done, item.due_on) == (days_ago(400), days_ago(35))
    client.post("/due/", {"item": item.pk, "assignee": "inspector"})
    text = client.get("/due/?assignee=inspector&show=overdue").text
    assert ("35 days overdue" in text, "Load run" in text) == (True, False)
    assert "Partial lift" in client.get("/due/?assignee=inspector&export=due.csv").text
    enter(weir, GateTest(date=days_ago(0), test="partial-lift"))
    item.refresh_from_db()
    assert (item.due_on, item.assignee) == (days_ago(-365), people.inspector)


def test_assigning_needs_a_manager_and_people_and_items_of_the_site(weir, people, client_of):
    pk = weir.due_items.first().pk
    assert client_of(people.inspector).post("/due/", {"item": pk, "assignee": "inspector"}).status_code == 403
    for actor, item, person in [
        (people.outsider, pk, "outsider"),
        (people.manager, pk, "limited"),
        (people.manager, [pk, pk + 1000], "inspector"),
        (people.manager, "x", "inspector"),
    ]:
        page = client_of(actor).post("/due/", {"item": item, "assignee": person}, follow=True)
        assert "Nothing was assigned" in page.text
    assert not DueItem.objects.exclude(assignee=None).exists()
    assert "Weir" not in client_of(people.outsider).get("/due/?show=all").text


def test_a_rule_is_listed_when_the_test_programme_would_miss_it(add_site, small_site):
    site = small_site()
    slow = replace(site, tests=(replace(site.tests[0], interval_years=2), *site.tests[1:]))
    listed = add_site(good_history(slow)).due_items.filter(kind="rule")
    assert [each.code for each in listed] == ["ferc-part-12/gate-operation"]
    assert not add_site(good_history(small_site("other"))).due_items.filter(kind="rule").exists()


def test_overdue_goes_by_the_day_at_each_site(add_weir, people):
    east, _ = add_weir("east", time_zone="Etc/GMT-14"), add_weir("west", time_zone="Etc/GMT+12")
    DueItem.objects.update(due_on=today_in("Etc/GMT+12"))
    assert {each.site for each in timetable.due_items(people.manager, days_ahead=0)} == {east}


def test_the_feed_needs_no_sign_in_and_stops_when_revoked(add_weir, people, client_of, enter):
    weir, client, reader = add_weir(name="Łódź, upper; \\ " + "dam " * 30 + "end"), client_of(people.manager), Client()
    enter(weir, brake())
    url = re.search(r"/calendar/[\w-]+\.ics", client.post("/notifications/calendar/").text)[0]
    response = reader.get(url)
    assert response["Content-Type"].startswith("text/calendar")
    assert max(map(len, response.content.split(b"\r\n"))) <= 75
    found = events(response)
    assert len({each["UID"] for each in found}) == 6  # an inspection, four tests and a deficiency
    lift = next(each for each in found if each["SUMMARY"].endswith("Partial lift"))
    assert lift["SUMMARY"].startswith(r"Łódź\, upper\; \\ dam")
    assert dt.date.fromisoformat(lift["DTSTART;VALUE=DATE"]) == days_ago(10 - 365)
    assert ["D-1" in each["SUMMARY"] for each in events(reader.get(f"{url}?mine"))] == [True]

    enter(weir, GateTest(date=days_ago(0), test="partial-lift"))
    (moved,) = (each for each in events(reader.get(url)) if each["UID"] == lift["UID"])
    assert int(moved["SEQUENCE"]) == int(lift["SEQUENCE"]) + 1
    client.post("/notifications/calendar/", {"revoke": ""})
    assert reader.get(url).status_code == 404


def test_the_feed_shows_what_its_owner_may_see_today(weir, people):
    url = f"/calendar/{feed.create_address(user=people.limited)}.ics"
    assert events(Client().get(url)) == []
    weir.members.add(people.limited)
    assert len(events(Client().get(url))) == 5
    people.limited.is_active = False
    people.limited.save()
    assert Client().get(url).status_code == 404


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.text(st.characters(codec="utf-8"), min_size=20, max_size=200))
def test_any_text_folds_into_whole_characters_and_unfolds_again(text):
    line = f"SUMMARY:{feed.escape(text)}"
    *parts, end = feed.fold(line).split(b"\r\n")
    assert all(len(part) <= 75 and not re.search(r"[\x00-\x08\x0a-\x1f\x7f]", part.decode()) for part in parts)
    assert (parts[0] + b"".join(part[1:] for part in parts[1:]), end) == (line.encode(), b"")
