import datetime as dt
import itertools
from dataclasses import replace

import pytest

from apps.assets.builder import Layout, build_site
from apps.description.records import GateTest, Inspection, Rating
from apps.description.resolution import resolve_site
from apps.description.severity import best_state
from apps.errors import InputError
from apps.exchange.sitefile import read_site, write_site
from apps.reliability.engine.assessment import assess

DAY = dt.date(2024, 5, 1)
LAYOUTS = [
    Layout(gate_type=gate_type, gates=gates, hoists=hoists, operations=operations, security=security)
    for gate_type, hoists, (gates, operations, security) in itertools.product(
        ["vertical", "radial"], ["dedicated", "shared"], [(1, False, True), (2, False, False), (3, True, True)]
    )
]


def build(layout, **changes):
    return build_site(layout, **{"code": "new", "name": "New", "commissioned": DAY} | changes)


def as_new(site, *, failed=()):
    """Rated in its best states and tested on one day, with the `failed` components out of action."""
    ratings = {
        node.code: {
            indicator.code: Rating(state=best_state(indicator, site.assumptions).code)
            for indicator in site.table_index[node.table].indicators
        }
        for node in site.nodes
        if node.table
    }
    tests = [GateTest(date=DAY, test=test.code) for test in site.tests]
    tests += [GateTest(date=DAY, test="partial-lift", passed=False, cause=code) for code in failed]
    inspection = Inspection(date=DAY, ratings=ratings)
    return resolve_site(replace(site, inspections=(inspection,), tests_performed=tuple(tests)), today=DAY)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_is_a_valid_site_that_survives_export(layout):
    site = build(layout)
    assert read_site(write_site(site)) == site


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_component_is_filled_in_tested_and_sourced(layout):
    site = build(layout)
    for code in site.hierarchy.components:
        node = site.hierarchy.nodes[code]
        assert node.table
        assert node.handbook.source
        assert all(node.sources[field] for field in ("table", "shape", "detects", "weight"))
        assert max(node.detects.values()) == 1
        assert all(code in site.hierarchy.reach(site.test_index[test].scope) for test in node.detects)
    assert all(each.source for each in (*site.tests, *site.common_causes))


def test_codes_are_predictable():
    nodes = build(Layout(gates=2)).hierarchy.nodes
    lineage = build(Layout(gates=2)).hierarchy.lineage("gate-1-brake")
    assert list(lineage) == ["gate-1-brake", "gate-1-hoist", "gate-1", "gates", "spillway"]
    assert (nodes["gate-1-brake"].name, nodes["gate-1-brake"].table) == ("Hoist brake", "hoist-brake")


def test_defaults_are_the_published_ones():
    # Kalantarnia (2013): efficiencies from section 4.4, the gears from section 5.4, costs from section 5.6.1.
    site = build(Layout(gates=1))
    nodes, tests = site.hierarchy.nodes, ["partial-lift", "stoplog", "full-travel"]
    for code, printed in [
        ("grid-lines", [1, 1, 1]),
        ("gate-1-gears", [0.8, 0.2, 1]),
        ("gate-1-embedded-parts", [0.1, 0.7, 1]),
    ]:
        assert [nodes[code].detects[test] for test in tests] == printed
    gears = nodes["gate-1-gears"]
    assert (gears.handbook.life_years, gears.shape, gears.handbook.duty) == (40, 3, 0.1)
    assert [site.test_index[test].cost for test in tests] == [2000, 5000, 50000]


def test_the_gate_type_chooses_wheels_or_trunnions():
    vertical, radial = (
        build(Layout(gate_type=each, gates=1)).hierarchy.nodes.keys() for each in ("vertical", "radial")
    )
    assert vertical - radial == {"gate-1-wheels"}
    assert radial - vertical == {"gate-1-trunnions", "gate-1-anchorage"}


@pytest.mark.parametrize(
    ("hoists", "failed", "works"),
    [
        ("dedicated", ["gate-1-brake"], True),
        ("dedicated", ["gate-1-brake", "gate-3-motor"], False),
        ("dedicated", ["gate-1-heating", "gate-2-heating", "gate-1-seals", "gate-2-seals"], True),
        ("dedicated", ["generator"], True),
        ("dedicated", ["generator", "transformer"], False),
        ("dedicated", ["feeder-cables"], False),
        ("shared", ["gate-1-wheels"], True),
        ("shared", ["crane-brake"], False),
    ],
)
def test_two_of_three_gates_work_unless_the_faults_take_two(hoists, failed, works):
    site = as_new(build(Layout(gates=3, gates_needed=2, hoists=hoists)), failed=failed)
    assert assess(site, DAY).nodes["gates"].unavailability == pytest.approx(0 if works else 1, abs=1e-3)


@pytest.mark.parametrize("hoists", ["dedicated", "shared"])
def test_a_new_well_rated_and_tested_site_meets_the_default_limit(hoists):
    site = as_new(build(Layout(gates=4, hoists=hoists, operations=True, security=True)))
    root = assess(site, DAY).root
    assert 1e-6 < root.mean_unavailability < 1 - site.availability_limit
    assert not root.incomplete
    assert not root.handbook_incomplete


def test_like_hoist_parts_share_a_common_cause_only_where_there_are_several():
    groups = {group.code: group.members for group in build(Layout(gates=2)).common_causes}
    assert groups["hoist-brake"] == ("gate-1-brake", "gate-2-brake")
    assert not build(Layout(gates=1)).common_causes
    assert not build(Layout(gates=4, hoists="shared")).common_causes


def test_load_rejection_counts_the_heaters_and_parks_a_shared_crane():
    dedicated, shared = (
        {scenario.code: scenario for scenario in build(Layout(gates=2, hoists=hoists)).scenarios}
        for hoists in ("dedicated", "shared")
    )
    assert dedicated["load-rejection"].essential == {"gate-1-heating": True, "gate-2-heating": True}
    assert (dedicated["load-rejection"].parked_on, shared["load-rejection"].parked_on) == (None, "gate-1")
    assert shared["load-rejection-grid-lost"].lost == ("grid",)
    assert shared["failure-to-close"].weights["crane-brake"] == dedicated["failure-to-close"].weights["gate-2-brake"]


def test_a_ten_gate_site_stays_lean():
    site = build(Layout(gate_type="radial", gates=10, operations=True, security=True))
    assert 150 <= len(site.hierarchy.components) <= 200


@pytest.mark.parametrize(
    ("layout", "changes", "place"),
    [
        (Layout(gates=0), {}, "gates"),
        (Layout(gates=101), {}, "gates"),
        (Layout(gates=2, gates_needed=3), {}, "gates_needed"),
        (Layout(gates=2, gate_type="drum"), {}, "gate_type"),
        (Layout(gates=2), {"code": "two words"}, "code"),
        (Layout(gates=2), {"name": " "}, "name"),
        (Layout(gates=2), {"time_zone": "Mars/Olympus"}, "time_zone"),
        (Layout(gates=2), {"availability_limit": float("nan")}, "availability_limit"),
        (Layout(gates=2), {"commissioned": dt.date(2999, 1, 1)}, "commissioned"),
        (Layout(gates=2), {"commissioned": None}, "commissioned"),
    ],
)
def test_bad_answers_are_refused_by_name(layout, changes, place):
    with pytest.raises(InputError) as error:
        build(layout, **changes)
    assert error.value.place == place
