"""A site exported to Open-PSA, solved by SCRAM."""

import datetime as dt
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from apps.reliability.engine.system import Focus, assess_scenarios, export_open_psa
from tests.reliability.engine.system.sites import START, assessor_of, demo, eventful, node, site_of, spillway, tangled
from tests.support import unavailable

PRINTED = 1e-5  # SCRAM prints six digits


def by_scram(focus, folder):
    if not shutil.which("scram"):
        unavailable("scram is not installed")
    (path := folder / "site.xml").write_bytes(export_open_psa(focus))
    command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", str(path)]
    report = subprocess.run(command, capture_output=True, check=True, timeout=60).stdout
    (top,) = ElementTree.fromstring(report).iter("sum-of-products")
    return float(top.get("probability"))


@pytest.mark.parametrize(
    ("site", "day"),
    [
        (lambda: tangled(1), START),
        (lambda: tangled(5), START),
        (eventful, dt.date(2012, 10, 20)),
        (eventful, dt.date(2009, 1, 15)),  # a failed test that names no cause
        (lambda: spillway(5, parts=8, inspections=6, capacity=lambda index: 300 + 70 * index), dt.date(2005, 1, 1)),
        (lambda: demo("thesis-shared-crane"), dt.date(2030, 6, 1)),
    ],
)
def test_scram_gets_the_same_probability_for_the_site_and_each_scenario(site, day, tmp_path):
    assessor = assessor_of(site(), day)
    assessment = assessor.assess(0)
    cases = [(None, assessment.root.unavailability, assessment.root.handbook_unavailability)]
    for each in assess_scenarios(assessor, assessment):
        cases.append((each.code, each.condition.unavailability, each.handbook.unavailability))
    for scenario, *values in cases:
        for model, value in zip(("condition", "handbook"), values, strict=True):
            found = by_scram(Focus(assessor, model=model, scenario=scenario), tmp_path)
            assert found == pytest.approx(value, rel=PRINTED, abs=0)


def test_odd_codes_and_names_survive_and_a_part_without_data_is_marked(tmp_path):
    known = {"start_failure": 0.25, "handbook": {"life_years": 9}, "name": "Łódź <worn> & 'old'"}
    focus = Focus(assessor_of(site_of([node("1.dam"), node("a.b", "1.dam", **known), node("A_b", "1.dam")])))
    assert by_scram(focus, tmp_path) == pytest.approx(0.25, rel=PRINTED)
    labels = {each.text for each in ElementTree.fromstring(export_open_psa(focus)).iter("label")}
    assert {"Łódź <worn> & 'old'", "A_b (no data: taken to work)", "Dam, condition model, 2000-01-01"} <= labels
