import datetime as dt
from dataclasses import replace

import pytest

from apps.description.nodes import Handbook, Node, TestType
from apps.description.site import Site
from apps.inspections.services import submit_record
from apps.reliability.recompute import recompute
from tests.factories import good_history


def _small_site(code="weir", **changes):
    """Two gates of one brake each, and a generator, under the builder's codes. It takes little time to assess."""
    found = {"partial-lift": 1, "stoplog": 1, "full-travel": 1}
    life = Handbook(life_years=1e6)
    nodes = [Node(code="spillway", name="Spillway"), Node(code="gates", name="Gates", parent="spillway")]
    for gate in (1, 2):
        common = {"table": "hoist-brake", "detects": found, "handbook": life}
        nodes.append(Node(code=f"gate-{gate}", name=f"Gate {gate}", parent="gates", depends_on=("generator",)))
        nodes.append(Node(code=f"gate-{gate}-brake", name="Brake", parent=f"gate-{gate}", **common))
    power = {"detects": {"generator-load": 1}, "handbook": life}
    nodes.append(Node(code="generator", name="Generator", parent="spillway", **power))
    tests = [
        TestType(code="partial-lift", name="Partial lift", interval_years=1, scope=("gates",)),
        TestType(code="stoplog", name="Behind stoplogs", interval_years=5, scope=("gates",)),
        TestType(code="full-travel", name="Full travel", interval_years=15, scope=("gates",)),
        TestType(code="generator-load", name="Load run", interval_years=0.25, scope=("generator",)),
    ]
    site = Site(code=code, name=code.title(), commissioned=dt.date(1990, 1, 1), nodes=tuple(nodes), tests=tuple(tests))
    return replace(site, **changes)


@pytest.fixture
def small_site():
    return _small_site


@pytest.fixture
def add_weir(add_site):
    """A small site that was rated as new, and passed every test, some `days` ago."""
    return lambda code="weir", days=10, actor=None, **changes: add_site(
        good_history(_small_site(code, **changes), days=days), actor
    )


@pytest.fixture
def weir(add_weir):
    return add_weir()


@pytest.fixture
def enter(people):
    """Submit records, and then recompute once."""

    def submit(site, *records):
        rows = [submit_record(site=site, record=each, actor=people.inspector)[0] for each in records]
        recompute(site.pk)
        return rows[-1]

    return submit
