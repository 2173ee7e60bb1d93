"""The public benchmark trees. expected.csv has SCRAM's results, to six significant digits."""

import csv

import pytest

from apps.reliability.engine.openpsa import analyse
from tests.reliability.engine.openpsa.models import read, scram
from tests.support import REFERENCE, third_party

EXPECTED = REFERENCE / "open-psa" / "expected.csv"
ROWS = list(csv.DictReader(EXPECTED.read_text().splitlines())) if EXPECTED.exists() else []


@pytest.mark.parametrize("row", ROWS, ids=[row["file"] for row in ROWS])
def test_a_reference_tree_has_its_probability_and_its_count_of_cut_sets(row):
    model = read(third_party(f"open-psa/{row['file']}").read_bytes())
    result = analyse(model, count_cut_sets=bool(row["minimal_cut_sets"]))
    assert result.probability == pytest.approx(float(row["probability"]), rel=5e-6, abs=0)
    assert result.minimal_cut_sets == (int(row["minimal_cut_sets"]) if row["minimal_cut_sets"] else None)


def test_cut_sets_and_importance_are_those_that_scram_finds(tmp_path):
    content = third_party("open-psa/chinese.xml").read_bytes()
    report = scram(content, tmp_path, "--importance", "1")
    result = analyse(read(content), list_cut_sets=1000, with_importance=True)
    theirs = {frozenset(event.get("name") for event in each) for each in report.iter("product")}
    assert {frozenset(each.events) for each in result.cut_sets} == theirs
    factors = {each.get("name"): each.attrib for each in report.find("results/importance")}
    assert len(factors) == 25
    for name, measures in result.importance:
        expected = [float(factors[name][key]) for key in ("probability", "MIF", "CIF", "RAW", "RRW")]
        assert list(vars(measures).values()) == pytest.approx(expected, rel=5e-6)
