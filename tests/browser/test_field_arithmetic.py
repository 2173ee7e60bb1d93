"""What the device works out for itself, against the server's own code and the standard library."""

import hashlib
import random
from dataclasses import replace

import pytest
from django.http import JsonResponse

from apps.assets.builder import Layout, build_site
from apps.description import schema
from apps.description.records import Inspection, Rating, Repair
from apps.description.scalars import to_number
from apps.description.site import Assumptions
from apps.errors import InputError
from apps.exchange.services import import_site
from apps.inspections.field.packs import site_pack
from apps.inspections.selectors import describe, with_records
from apps.reliability.engine.history import History
from tests.factories import days_ago

DEVICE_CI = """async ([text, cases]) => {
    const { Site } = await import("/static/field/work/site.js");
    const { condition, findingsIn, findingsOnServer } = await import("/static/field/work/condition.js");
    const site = new Site({ text });
    return cases.map((records) => Object.fromEntries(site.root.components.map((component) => {
        const local = records.flatMap(([kind, record]) => findingsIn(site, component, kind, record));
        const findings = [...findingsOnServer(site, component), ...local];
        return [component.code, condition(site, component, findings, "2999-01-01").ci];
    })));
}"""


@pytest.fixture
def blank_page(browser, live_server):
    with browser.new_context(base_url=live_server.url) as context:
        page = context.new_page()
        page.goto("/sign-in/")
        yield page


def odd_site(rng):
    """One gate with short lives, whose motor has moved on to a table with other indicators, weights and ranges."""
    site = build_site(Layout(gates=1), code="odd", name="Odd", commissioned=days_ago(9000))
    old = replace(site.table_index["lifting-motor"], code="motor", origin="owner")
    changed = [
        replace(each, weight=rng.choice([0, 1, 3]), states=(replace(each.states[0], ci=(75, 100)), *each.states[1:]))
        for each in old.indicators[1:]
    ]
    nodes = [
        replace(
            node,
            design_life_years=rng.choice([None, 8, 25]),
            table="motor@2" if node.table == "lifting-motor" else node.table,
        )
        for node in site.nodes
    ]
    tables = (old, replace(old, version=2, indicators=tuple(changed)))
    return replace(
        site, nodes=tuple(nodes), tables=tables, assumptions=Assumptions(design_life_ci=rng.choice([40, 55]))
    )


def random_ratings(rng, site, components, *, early=False):
    ratings = {}
    for code in components:
        ref = site.hierarchy.nodes[code].table
        table = site.table_index["motor" if early and ref == "motor@2" else ref]
        for indicator in table.indicators:
            if rng.random() < 0.6:
                codes = [state.code for state in indicator.states]
                state = rng.choice([*codes[:1] * 6, *codes, "not-applicable", "not-inspected"])
                ratings.setdefault(code, {})[indicator.code] = Rating(state=state, table=table.ref)
    return ratings


def random_records(rng, site, days, *, early=False):
    """One or two inspections on a day, and perhaps a repair or a replacement."""
    components, date = site.hierarchy.components, days_ago(days)
    for _ in range(rng.choice([1, 2])):
        yield Inspection(date=date, ratings=random_ratings(rng, site, rng.sample(components, 16), early=early))
    node = rng.choice(["gate-1-hoist", "gate-1-body", "gate-1-motor", "power"])
    if rng.random() < 0.3:
        yield Repair(date=date, node=node, replaced=True)
    elif rng.random() < 0.5:
        ratings = random_ratings(rng, site, site.hierarchy.components_below(node), early=early)
        yield Repair(date=date, node=node, ratings=ratings, predates_finding=True)


def test_the_devices_ci_equals_the_servers(blank_page, people):
    """Seeded histories with drift, repairs, a changed table and colleagues on the same day. To 1e-9 of a point."""
    compared = set()
    for seed in range(6):
        rng = random.Random(seed)
        site = replace(odd_site(rng), code=f"odd-{seed}")
        past = [
            each
            for days in (6000, 4000, 2500, 900)
            for each in random_records(rng, site, days, early=days > seed * 700)
        ]
        stored = import_site(description=with_records(site, past), actor=people.engineer)
        site = describe(stored)
        cases = [
            [],
            *([each for days in plan for each in random_records(rng, site, days)] for plan in [[0], [400, 0]] * 2),
        ]
        cases += [[next(random_records(rng, site, 900))] for _ in range(3)]
        sent = [[[record.kind, schema.dump(record)] for record in records] for records in cases]
        found = blank_page.evaluate(DEVICE_CI, [JsonResponse(site_pack(stored)).text, sent])
        for records, on_device in zip(cases, found, strict=True):
            history = History(with_records(site, [*site.records, *records]), as_of=days_ago(0)).advance_to(days_ago(0))
            expected = {code: (history.condition(code).ci or [None])[0] for code in site.hierarchy.components}
            assert on_device == pytest.approx(expected, abs=1e-9), seed
            compared.update(expected.values())
    assert len(compared) > 400


def test_numbers_are_read_and_rounded_as_on_the_server(blank_page):
    def on_server(text):
        try:
            return to_number(text)
        except InputError:
            return None

    rng = random.Random(0)
    typed = ["1,5", "1,500", "0,500", " 12. ", ",5", "−3", "1e3", "1 5", "1.5.2", "NaN", "0x10", "1e999"]
    typed += ["".join(rng.choices("0012359,.-", k=rng.randint(1, 7))) for _ in range(2000)]
    halves = [number / 4 for number in range(401)]
    script = """async ([typed, halves]) => {
        const { readNumber, rounded } = await import("/static/field/work/numbers.js");
        return [typed.map((text) => readNumber(text).value ?? null), halves.map((each) => String(rounded(each)))];
    }"""
    assert blank_page.evaluate(script, [typed, halves]) == [
        list(map(on_server, typed)),
        [f"{each:.0f}" for each in halves],
    ]


def test_checksums_equal_the_standard_librarys(blank_page):
    contents = [random.Random(size).randbytes(size) for size in (0, 1, 55, 56, 63, 64, 65, 119, 120, 5000)]
    script = """async (contents) => {
        const { sha256 } = await import("/static/field/work/sha256.js");
        return contents.map((bytes) => sha256(Uint8Array.from(bytes).buffer));
    }"""
    assert blank_page.evaluate(script, list(map(list, contents))) == [
        hashlib.sha256(each).hexdigest() for each in contents
    ]
