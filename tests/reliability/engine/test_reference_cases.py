"""The reference sites and the Great Falls inspection. tests/data/README.md gives their sources."""

import csv
import datetime as dt
import json

import pytest

from apps.exchange.sitefile import read_site
from apps.reliability.engine.assessment import assess
from tests.reliability.engine.sites import DATA, assessed, site, table

CASES = json.loads((DATA / "sites" / "expected.json").read_text())
TOP = "Overtopping in a design flood"


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['site']}-{case['as_of']}")
def test_a_reference_site_gives_its_expected_results(case):
    as_of = dt.date.fromisoformat(case["as_of"])
    nodes = assess(read_site((DATA / "sites" / case["site"]).read_bytes()), as_of, years=case["years"]).nodes
    prefix = "handbook_" if case["model"] == "handbook" else ""
    for code, expected in case["nodes"].items():
        computed = {name: getattr(nodes[code], prefix + name) for name in expected}
        assert computed == pytest.approx(expected, rel=1e-4, abs=0), code


@pytest.fixture(scope="module")
def rows():
    with (DATA / "great-falls.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def great_falls(rows, **assumptions):
    """Results by path. Each rated row is a component with one indicator. The date is assumed."""
    codes = {row["path"]: f"n{number}" for number, row in enumerate(rows)}
    nodes, ratings, ranges = [], {}, {}
    for row in rows:
        code, parent = codes[row["path"]], codes.get(row["path"].rpartition(" / ")[0], "top")
        node = {"code": code, "parent": parent, "weight": row["weight"], "needs": row["needs"] or "all"}
        if row["ci_low"]:
            state = "not-applicable" if row["ci_low"] == "n/a" else f"from-{row['ci_low']}-to-{row['ci_high']}"
            ranges |= {} if row["ci_low"] == "n/a" else {state: (row["ci_low"], row["ci_high"])}
            node["table"], ratings[code] = "any", {"ci": state}
        nodes.append(node)
    inspections = [{"date": "2003-01-01", "ratings": ratings}]
    data = site(nodes, tables=[table("any", {"ci": ranges})], inspections=inspections, assumptions=assumptions)
    results = assessed(data, "2003-01-01", 0).nodes
    return {path: results[code] for path, code in codes.items()}


def test_every_row_of_great_falls_matches_to_the_digits_given(rows):
    results = great_falls(rows, failure_ci_sd=25 / 1.959964)
    assert len(rows) == 417
    for row in rows:
        result = results[row["path"]]
        if row["ci_low"] == "n/a":
            assert result.ci_mean is None
            continue
        for name in ("ci_mean", "ci_sd"):
            assert getattr(result, name) == pytest.approx(float(row[name]), abs=6e-5), row["path"]
        for name in ("pf_weighted", "pf_independent", "pf_correlated"):
            assert getattr(result, name) == pytest.approx(float(row[name]), rel=2e-6, abs=0), row["path"]


@pytest.mark.parametrize(
    ("path", "name", "printed", "within"),
    [
        (" / Operations", "ci_mean", 70.26, 0.005),
        (" / Operations", "pf_independent", 0.44465, 2e-5),
        (" / Operations / Decision process", "ci_mean", 62.10, 0.005),
        (" / Operations / Decision process", "ci_sd", 4.27, 0.005),
        (" / Equipment / Hoist and gate system / Bays / Bay 1 / Hoist 1", "ci_mean", 91.85, 0.005),
        (" / Equipment / Hoist and gate system / Bays / Bay 1 / Gate 1", "ci_mean", 90.48, 0.005),
        ("", "pf_independent", 0.44489, 2e-5),
        ("", "pf_correlated", 0.09769, 5e-6),
        ("", "ci_mean", 84.02, 0.22),  # the report's transformer weights add up to 1.05, and it omits bays 2-4
    ],
)
def test_the_defaults_give_what_chapter_5_of_the_report_prints(rows, path, name, printed, within):
    assert getattr(great_falls(rows)[TOP + path], name) == pytest.approx(printed, abs=within)
