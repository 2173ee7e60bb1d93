import pytest

from apps.exchange.sheets import read_sheet
from apps.exchange.sitefile import read_site

SYNTHETIC_SITE = b"""
format: gatewatch-site/1
code: sample
name: Sample dam
synthetic: true
commissioned: 1980-01-01
tables:
  - code: machine
    name: Machine
    indicators:
      - code: wear
        name: Wear
        states:
          - {code: none, ci: [85, 100], text: "< 1 mm"}
          - {code: light, ci: [40, 84], text: "> 1 mm"}
          - {code: broken, ci: [0, 9], text: Broken}
      - {code: running, name: Running, weight: 1.125, states: [{code: smooth, ci: [0, 100], inferred: Assumed}]}
tests:
  - {code: lift, name: Full lift, interval_years: 1}
nodes:
  - {code: spillway, name: Spillway, needs: 1}
  - {code: power, name: Power, parent: spillway, essential: false, table: hoist-brake, added: 1990-02-03,
     handbook: {stages: [[9, 1], [8, 2.125], [7, 1], [6, 1], [5, 1]], repair_to: 4}}
  - {code: gate-1, name: Gate 1, parent: spillway, depends_on: [power], note: "=A1"}
  - {code: gears-1, name: Gears, parent: gate-1, table: machine, detects: {lift: 0.8}, test_hours: {lift: 2},
     handbook: {life_years: 40, k: [1.125, 2], source: A book}, sources: {shape: A guess}}
  - {code: gate-2, name: Gate 2, parent: spillway}
  - {code: gears-2, name: Gears, parent: gate-2, table: machine, weight: 1.125}
"""


@pytest.fixture(scope="session")
def site():
    return read_site(SYNTHETIC_SITE)


@pytest.fixture(scope="session")
def site_with():
    return lambda records: read_site(SYNTHETIC_SITE + records.encode())


@pytest.fixture
def load(site):
    """The preview of lines of CSV."""
    return lambda kind, *lines, into=site, **options: read_sheet(kind, "\n".join(lines).encode(), into, **options)


@pytest.fixture
def faults(load):
    return lambda *lines, **options: [(error.row, error.column) for error in load(*lines, **options).errors]
