"""Reading and writing the site file. tests/config/test_evaluate.py has the faults that a user meets most."""

import copy
import dataclasses
import datetime as dt
import json
import random
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.description import documents, nodes, records, site, tables
from apps.errors import InputError
from apps.exchange.sitefile import read_site, site_from_data, site_to_data, write_site
from apps.reliability.engine.trend import follow
from tests.reliability.engine.sites import DATA, one_part, random_site, rated

FULL = (DATA / "every-key.yaml").read_bytes()
MANUAL = (Path(__file__).parents[2] / "docs" / "site-file.md").read_text(encoding="utf-8")
CLASSES = [
    *(site.Site, site.Assumptions, tables.Table, tables.Indicator, tables.State),
    *(nodes.Node, nodes.Handbook, nodes.TestType, nodes.PastInterval, nodes.CommonCause),
    *(records.Rating, records.Inspection, records.GateTest, records.Reading, records.Repair),
]
KEYS = {field.name for cls in CLASSES for field in dataclasses.fields(cls)}


def places(data, path=()):
    """The path to every value in plain data."""
    items = data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ()
    for key, item in items:
        yield (*path, key)
        yield from places(item, (*path, key))


def changed(path, value):
    data = holder = copy.deepcopy(documents.parse(FULL))
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return data


@pytest.mark.parametrize("syntax", ["yaml", "json"])
def test_every_key_survives_a_round_trip(syntax):
    first = read_site(FULL)
    written = write_site(first, syntax=syntax)
    assert read_site(written) == first
    assert write_site(read_site(written), syntax=syntax) == written
    assert {path[-1] for path in places(documents.parse(written))} >= KEYS


@pytest.mark.parametrize("seed", range(10))
def test_a_random_site_survives_a_round_trip(seed):
    first = site_from_data(random_site(seed)[0])
    assert read_site(write_site(first)) == read_site(write_site(first, syntax="json")) == first


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\x00"))
    | st.sampled_from(
        ["null", "~", "no", "1e3", "a: b", "*a", "x\r\n\ty", "x\x85y\u2028z", "\ufeffx\x1a", "<<", "x " * 99]
    )
)
def test_any_comment_survives_a_round_trip(text):
    first = site_from_data(one_part(site_keys={"inspections": [{"date": "2020-01-01", "comment": text}]}))
    for syntax in ("yaml", "json"):
        assert read_site(write_site(first, syntax=syntax)).inspections[0].comment == text.strip()


def test_the_manual_lists_every_key_and_its_example_loads():
    assert set(re.findall(r"`(\w+)`", MANUAL)) >= KEYS
    assert read_site(re.search(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)[1].encode()).inspections


@pytest.mark.parametrize(("score", "state"), [(90, "none"), (45, "heavy"), (60, "dry"), (84.5, "light")])
def test_a_bare_score_takes_the_worst_state_that_holds_it_or_else_the_one_below(score, state):
    data = one_part(table="machine", site_keys={"inspections": [rated("2020-01-01", part={"wear": score})]})
    rating = site_from_data(site_to_data(site_from_data(data))).inspections[0].ratings["part"]["wear"]
    assert (rating.state, rating.score, rating.from_score) == (state, score, True)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["format"], "gatewatch-site/2", "format: this release reads 'gatewatch-site/1'"),
        (["time_zone"], "Mars/Olympus", "time_zone: .* is not a time zone"),
        (["nodes", 1, "wieght"], 1, r"entry 2 \(gates\): unknown key 'wieght'; did you mean 'weight'"),
        (["nodes", 1, "code"], "top", "nodes: code 'top' is given twice"),
        (["nodes", 1, "parent"], None, "node 'gates', parent: is required"),
        (["nodes", 1, "table"], "own", "node 'gates', table: belongs to a component"),
        (["nodes", 2, "depends_on"], ["top"], "depends_on: makes a cycle"),
        (["nodes", 2, "table"], "hoist-break", "unknown table 'hoist-break'; did you mean 'hoist-brake'"),
        (["nodes", 2, "detects", "lift"], 1.5, "detects, lift: must be at most 1"),
        (["nodes", 2, "handbook", "life_years"], None, "give either life_years or stages"),
        (["common_causes", 0, "members"], ["brake", "gates"], "'gates' is a group"),
        (["inspections", 0, "ratings", "brake", "holding"], {"state": "holds", "score": 50}, "outside the range"),
        (["inspections", 1, "amends"], "lost", "no submitted inspection with the id 'lost'"),
        (["tests_performed", 0, "passed"], True, "cause: a passed test has no part at fault"),
        (["repairs", 0, "predates_finding"], False, "Brake was rated failed on 'holding', so its repair must"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_cause(path, value, message):
    with pytest.raises(InputError, match=message):
        site_from_data(changed(path, value))


def assessed_or_refused(read):
    """Whether the input loads. If it does it must assess, and if not the message must be fit to show."""
    try:
        loaded = read()
    except InputError as error:
        assert error.cause and len(str(error)) < 600
        return False
    assert read_site(write_site(loaded)) == loaded
    outlook = follow(loaded, dt.date(2024, 1, 1))
    json.dumps([vars(each) for each in outlook.assessment.nodes.values()], allow_nan=False)
    assert 0 <= outlook.assessment.root.mean_unavailability <= 1
    return True


DAMAGE = [
    None,
    "",
    "x" * 999,
    -1,
    0,
    1,
    1e300,
    float("nan"),
    True,
    [],
    [[]],
    {},
    {"a": {}},
    "1700-01-01",
    "top",
    "brake",
]


@pytest.mark.filterwarnings("error")
def test_any_damaged_value_is_refused_clearly_or_else_assessed():
    rng = random.Random(1)
    cases = [(path, value) for path in places(documents.parse(FULL)) for value in rng.sample(DAMAGE, 2)]
    loaded = [assessed_or_refused(lambda case=case: site_from_data(changed(*case))) for case in cases]
    assert 0.1 < sum(loaded) / len(loaded) < 0.5


@pytest.mark.parametrize("syntax", ["yaml", "json"])
def test_any_damaged_bytes_are_refused_clearly_or_else_assessed(syntax):
    rng, whole = random.Random(2), write_site(read_site(FULL), syntax=syntax)
    loaded = []
    for _ in range(150):
        start = rng.randrange(len(whole))
        junk = rng.choice([b"", rng.randbytes(2), bytes(rng.choices(b"\n\t -:,[]{}&*!|>'\"%#?", k=2))])
        content = whole[:start] + junk + whole[start + rng.choice([0, 1, 20, len(whole)]) :]
        loaded.append(assessed_or_refused(lambda content=content: read_site(content)))
    assert 0 < sum(loaded) < len(loaded) / 2
