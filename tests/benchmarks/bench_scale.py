"""100 and then 1,000 sites on PostgreSQL and Redis, with two web processes and real workers.

Twenty users each open a main page of a random site, then read for three seconds on average.
"""

import argparse
import itertools
import random
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import requests

from apps.description import schema
from tests.benchmarks.setting import administrator, seconds, signed_in, start_django
from tests.installation import Installation, wait_for

USERS, READING_SECONDS, LOAD_SECONDS, TURNS = 20, 3, 15, 8
PAGES = ("/", "/sites/{}/", "/sites/{}/records/", "/sites/{}/nodes/", "/due/", "/deficiencies/")
PAIRED_SITES, US_DAMS = 40, 92_000


def browse(address, cookies, sites, seed):
    chance, session, times = random.Random(seed), requests.Session(), []
    session.trust_env = False
    end = time.monotonic() + LOAD_SECONDS
    while True:
        time.sleep(chance.uniform(0, 2 * READING_SECONDS))
        if time.monotonic() > end:
            return times
        page, start = chance.choice(PAGES), time.perf_counter()
        answer = session.get(
            address + page.format(f"dam-{chance.randrange(sites)}"), cookies=cookies, allow_redirects=False
        )
        assert answer.status_code == 200, answer.url
        times.append((page, (time.perf_counter() - start) * 1000))


def page_times(servers, people):
    """`servers` are the addresses for each number of sites. They take turns, so that all meet the same machine."""
    times = {sites: [] for sites in servers}
    for turn in range(TURNS):
        for sites, addresses in servers.items():
            with ThreadPoolExecutor(USERS) as pool:
                visits = [
                    pool.submit(browse, addresses[n % 2], it, sites, turn * USERS + n) for n, it in enumerate(people)
                ]
            times[sites] += [each for visit in visits for each in visit.result()]
    for sites, taken in times.items():
        values = [ms for _, ms in taken]
        median, worst = statistics.median(values), statistics.quantiles(values, n=20)[-1]
        figures = f"median {median:.0f} ms, 95th percentile {worst:.0f} ms (target 300)"
        print(f"{len(values)} pages at {sites:,} sites: {figures}")
        print("  medians: " + ", ".join(f"{p} {statistics.median(ms for q, ms in taken if q == p):.0f}" for p in PAGES))


def web_servers(installation, cookies):
    addresses = [installation.serve("serve", "--no-worker") and installation.url for _ in range(2)]
    for address, page in itertools.product(addresses, PAGES):
        requests.get(address + page.format("dam-0"), cookies=cookies, proxies={"http": None})
    return addresses


def snapshot(installation):
    """Another installation, with a copy of the database as it is now."""
    twin = installation.enter_context(Installation(installation.folder))
    twin.env = dict(installation.env)
    twin.use_postgresql()
    dump = subprocess.check_output(["pg_dump", installation.env["DATABASE_URL"]])
    subprocess.run(["psql", "-q", twin.env["DATABASE_URL"]], input=dump + b"ANALYZE;", capture_output=True, check=True)
    return twin


def submission_times(address, token, last, when):
    from apps.assets.models import Site
    from apps.inspections.selectors import describe
    from apps.reliability.recompute import sites_behind

    def submit(site, body):
        session = requests.Session()
        session.trust_env = False
        url = f"{address}/api/v1/sites/{site.code}/inspections/"
        session.post(url, json=body, headers={"Authorization": f"Bearer {token}"}).raise_for_status()
        while sites_behind().filter(pk=site.pk).exists():
            time.sleep(0.05)

    times = []
    for site in Site.objects.filter(code__in=[f"dam-{last - n}" for n in range(5)]):
        body = schema.dump(replace(describe(site).inspections[-1], id=None, date=site.today))
        times.append(seconds(lambda site=site, body=body: submit(site, body)))
    figures = f"median {statistics.median(times):.2f} s, longest {max(times):.2f} s"
    print(f"  submission to updated trend, {when}: {figures}")


def recompute_seconds_per_site(count, meanwhile=lambda: None):
    """From the first record on, as after a release that changes the method. Timed from the first site's start."""
    from apps.reliability.models import Attempt, Outlook
    from apps.reliability.recompute import sites_behind

    Outlook.objects.filter(pk__in=Outlook.objects.order_by("pk")[:count]).update(engine_version=0)
    wait_for(Attempt.objects.exists, "the sweep", 120)
    start = time.perf_counter()
    meanwhile()
    while sites_behind().exists():
        time.sleep(1)
    return (time.perf_counter() - start) / count


def storage(sites):
    from django.db import connection
    from django.db.models import Sum

    from apps.inspections.models import Record

    def size(query):
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {query}")
            return cursor.fetchone()[0]

    inspections = Record.objects.filter(kind="inspection")
    ratings, count = inspections.aggregate(total=Sum("rating_count"))["total"], inspections.count()
    whole, records = size("pg_database_size(current_database())"), size("pg_total_relation_size('inspections_record')")
    print(f"  {ratings:,} ratings in {count:,} inspections; the database takes {whole / 1e6:,.0f} MB")
    print(f"  per inspection: {records / count / 1e3:.1f} kB of records, {whole / count / 1e3:.0f} kB in all")
    print(f"  {US_DAMS:,} such dams would take {whole / sites * US_DAMS / 1e9:.0f} GB")


def measure(installation, sample):
    from apps.accounts.services import create_user
    from apps.accounts.tokens import create_token
    from apps.jobs.models import Heartbeat
    from tests.benchmarks import portfolios

    user = administrator()
    portfolios.add_originals(user)
    token = create_token(user=user, name="Benchmark")[1]
    readers = [
        create_user(organisation=user.organisation, username=f"u{n}", role="manager", password=None)
        for n in range(USERS)
    ]
    people = [{name: each.value for name, each in signed_in(reader).cookies.items()} for reader in readers]
    addresses = web_servers(installation, people[0])

    def add_worker():
        before = Heartbeat.objects.count()
        installation.spawn([*installation.command, "worker", "--queue", "recompute"])
        wait_for(lambda: Heartbeat.objects.count() > before, "a worker")

    add_worker()
    servers = {}
    for sites in (100, 1000):
        portfolios.grow_to(sites)
        servers[sites] = web_servers(snapshot(installation), people[0]) if sites == 100 else addresses
        print(f"{sites:,} sites")
        storage(sites)
        submission_times(addresses[0], token, sites - 1, "with an idle worker (target 3 s)")
        count = min(sample or sites, sites)
        alone = recompute_seconds_per_site(
            count, partial(submission_times, addresses[0], token, sites - 6, "during a full recompute")
        )
        print(f"  full recompute of {count} of them: {alone:.2f} s a site, so {alone * sites / 60:.1f} min for all")
    page_times(servers, people)
    alone = recompute_seconds_per_site(PAIRED_SITES)
    add_worker()
    print(f"A second worker: {alone / recompute_seconds_per_site(PAIRED_SITES):.2f} times as fast")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recompute", type=int, default=20, metavar="N", help="sites to recompute; 0 for all")
    sample = parser.parse_args().recompute
    with tempfile.TemporaryDirectory() as folder, Installation(folder) as installation:
        installation.use_postgresql()
        installation.use_redis()
        start_django(installation.env)
        measure(installation, sample)


if __name__ == "__main__":
    main()
