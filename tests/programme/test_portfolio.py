import csv
import datetime as dt
import io
import itertools
import random
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.exchange.services import import_site
from apps.programme import following
from apps.programme.models import Deficiency, DueItem, Summary
from apps.programme.portfolio import FILTERS, ORDERS, select, site_rows
from apps.programme.selection import Portfolio
from apps.programme.sparklines import sparkline
from apps.programme.summaries import _trend
from apps.reliability.models import Outlook
from tests.factories import brake, copy, days_ago


def listed(response):
    return re.findall(r'name="site" value="([^"]+)"', response.text)


@pytest.fixture
def three(add_weir, enter):
    add_weir("a-sound", availability_limit=0.5)
    add_weir("b-late", days=400, availability_limit=0.5, name="=B <late>")
    enter(add_weir("c-bad", availability_limit=0.999), brake())


def test_the_worst_site_comes_first_and_the_list_sorts_filters_and_exports(three, people, client_of):
    client = client_of(people.manager)
    page = client.get("/")
    assert listed(page) == ["c-bad", "b-late", "a-sound"]
    for words in ("1 red flag", "2 items overdue", "1 deficiency", "Below its limit", "<polyline", "=B &lt;late&gt;"):
        assert words in page.text
    assert listed(client.get("/?sort=overdue"))[0] == "b-late"
    for query, code in [("show=below", "c-bad"), ("show=missed", "b-late"), ("q=SOUND", "a-sound")]:
        assert listed(client.get(f"/?{query}")) == [code]
    (row,) = csv.DictReader(io.StringIO(client.get("/?show=flags&export=sites.csv").content.decode("utf-8-sig")))
    chance = Outlook.objects.get(site__code="c-bad").mean_unavailability
    assert (float(row["Availability"]), row["Red flags"]) == (pytest.approx(1 - chance, abs=1e-9), "1")
    assert client.get("/?export=sites.xlsx&sort=nonsense&page=99").status_code == 200


def random_sites(like, count, seed):
    """Copies of a site's stored results, with figures that often tie and are often missing."""
    pick = random.Random(seed).choice
    for number in range(count):
        site = copy(like, code=f"s{number}", name=f"{pick(['Alder', 'birch', 'Cedar'])} {number:02}")
        site.availability_limit, site.revision = pick([None, 0.5, 0.99]), like.revision + pick([0, 0, 1])
        site.time_zone = pick(["Pacific/Kiritimati", "Pacific/Pago_Pago"])
        site.save()
        if not pick(range(6)):
            continue
        counts = {name: pick([0, 0, 0, 1]) for name in ("red_flags", "failed_tests", "incomplete")}
        copy(like.outlook, site_id=site.pk, mean_unavailability=pick([0, 0.001, 0.1, 0.5, 1]), **counts).save()
        summary = {"year_ago": pick([None, 0, 0.1]), "last_inspection": pick([None, days_ago(5), days_ago(9)])}
        summary |= {"compliance": pick(["met", "missed"]), "stale": pick([False, False, True])}
        copy(like.summary, site_id=site.pk, **summary).save()
        for key in range(pick(range(3))):
            DueItem.objects.create(site=site, code=key, due_on=site.today + dt.timedelta(pick([-1, 0, 1])))
            dates = {"found_on": site.today, "due_on": site.today + dt.timedelta(pick([-1, 0, 1]))}
            Deficiency.objects.create(site=site, number=key, key=key, closed_on=pick([None, site.today]), **dates)


def test_the_database_chooses_and_sorts_as_is_done_in_memory(weir, people):
    random_sites(weir, 70, seed=1)
    rows, stored = site_rows(people.manager), Portfolio(people.manager)
    counts = stored.counts()
    assert (counts["total"], counts["behind"]) == (71, sum(row.behind for row in rows))
    for show, sort in itertools.product(["", *FILTERS], ORDERS):
        wanted, found = select(rows, show=show, sort=sort), stored.select(show=show, sort=sort)
        assert (list(found), found[2:7]) == (wanted, wanted[2:7]), (show, sort)
        assert counts[show or "total"] == found.count() == len(wanted) > 0
    assert list(stored.select(search="BIR 1")) == select(rows, search="BIR 1") != []


@pytest.mark.parametrize("path", ["/due/", "/deficiencies/", "/audit/"])
def test_among_many_sites_one_is_found_by_typing(path, weir, add_weir, people, client_of):
    client = client_of(people.manager)
    assert '<select id="site"' in client.get(path).text
    random_sites(weir, 70, seed=1)
    add_weir("far", name="Étang Noir")
    assert 'name="find"' in client.get(path).text
    for query in ("find=étang", "find=far", "site=far"):
        page = client.get(f"{path}?{query}")
        assert (page.context["site_code"], 'value="Étang Noir"' in page.text) == ("far", True)
    assert client.get(f"{path}?find=s1").context["site_code"] == "s1"  # though s10 matches too
    several = client.get(f"{path}?find=s6 6")
    assert [code for code, _ in sorted(several.context["sites"])] == ["s6", *(f"s6{n}" for n in range(10))]
    for words, said in [("s6 6", "11 sites match"), ("s", "More than 60"), ("nile", "No site matches")]:
        assert said in client.get(f"{path}?find={words}").text
    assert "No site matches" in client_of(people.outsider).get(f"{path}?find=far").text


def test_sites_are_compared_on_one_chart_but_only_ones_own(three, people, client_of):
    page = client_of(people.inspector).get("/compare/?site=a-sound&site=c-bad")
    assert [each.name for each in page.context["blocks"][0].series] == ["C-Bad", "A-Sound"]
    for stranger in map(client_of, (people.outsider, people.limited)):
        assert stranger.get("/compare/?site=a-sound").status_code == 302
        assert listed(stranger.get("/")) == []


def test_queries_do_not_grow_with_the_sites(add_weir, people, client_of, enter):
    client = client_of(people.manager)

    def count():
        with CaptureQueriesContext(connection) as queries:
            assert {client.get(url).status_code for url in ("/", "/due/?show=all", "/deficiencies/", "/audit/")} == {
                200
            }
        return len(queries)

    enter(add_weir(), brake())
    few = count()
    for code in ("b", "c"):
        enter(add_weir(code, time_zone="Asia/Tokyo"), brake(days=1))
    assert count() == few


def test_an_empty_portfolio_leads_to_a_new_site_and_to_import(people, client_of):
    start = client_of(people.engineer).get("/").text.partition("There is no site yet")[2]
    assert 'href="/new-site/"' in start
    assert 'href="/import/"' in start


def test_a_site_that_is_not_assessed_yet_says_so(small_site, people, client_of):
    import_site(description=small_site(), actor=people.engineer)
    client = client_of(people.manager)
    assert "Recomputing 1 site" in client.get("/").text
    assert "Not assessed yet" in client.get("/compare/?site=weir").text


def test_the_sweep_gives_a_summary_to_a_site_without_one(weir, people, worker):
    Summary.objects.all().delete()
    with worker():
        following.sweep()
    assert site_rows(people.manager)[0].compliance == "met"


def test_a_thinned_trend_keeps_one_bad_day_and_ends_on_the_latest_figure():
    days = [dt.date(2010, 1, 1) + dt.timedelta(each) for each in range(3000)]
    values = [value for _, value in _trend([(it, 1 if it == days[1234] else 0.01) for it in days], days[-1])]
    assert (len(values), values.count(1), values[-1]) == (41, 1, 0.01)


def test_a_sparkline_falls_as_availability_does():
    line = sparkline([[0, 0.001], [10, 0.1]], 0.99)
    assert (line.points, line.limit_y) == ("4.0,4.0 116.0,36.0", 20)
