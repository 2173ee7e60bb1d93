"""Synthetic sites as a site file's plain data: a one-part site to vary, and seeded random ones."""

import datetime as dt
import random
from pathlib import Path

from apps.exchange.sitefile import FORMAT, site_from_data
from apps.reliability.engine.assessment import assess

DATA = Path(__file__).parents[2] / "data"

# Ranges that overlap, and two states that share one, as the published tables have.
RANGES = {
    "wear": {
        "none": (85, 100),
        "light": (40, 84),
        "dry": (40, 69),
        "loose": (40, 69),
        "heavy": (10, 54),
        "broken": (0, 9),
    },
    "running": {"smooth": (70, 100), "rough": (25, 69), "noisy": (25, 54), "seized": (0, 9)},
}


def table(code, ranges):
    indicators = [
        {"code": name, "name": name, "states": [{"code": state, "ci": list(ci)} for state, ci in states.items()]}
        for name, states in ranges.items()
    ]
    return {"code": code, "name": code, "indicators": indicators}


def site(nodes, **keys):
    """A site whose nodes are named after their codes, and lie under "top" unless they say otherwise."""
    return {
        "format": FORMAT,
        "code": "synthetic",
        "name": "Synthetic site",
        "commissioned": "2000-01-01",
        "inspection_interval_years": 5,
        "tables": [table("machine", RANGES)],
        "tests": [],
        "nodes": [{"code": "top", "name": "top"}, *({"name": n["code"], "parent": "top"} | n for n in nodes)],
    } | keys


def one_part(*, every=None, eta=1, site_keys=None, **keys):
    """One component, "part", with a test of efficiency `eta` at the interval `every` if that is given."""
    tests = [{"code": "lift", "name": "Lift", "interval_years": every}] if every else []
    detects = {"lift": eta} if every else {}
    return site([{"code": "part", "detects": detects} | keys], tests=tests, **(site_keys or {}))


def rated(date, **by_component):
    return {"date": date, "ratings": by_component}


def assessed(data, as_of, years=None):
    day = dt.date.fromisoformat(as_of)
    return assess(site_from_data(data, as_of=day), day, years=years)


def random_site(seed, *, policies=True):
    """A site and a date to assess it on. `policies` allows common causes and replacement above a limit."""
    rng = random.Random(seed)
    groups = ["power", "gates", "gate-1", "gate-2"]
    parents = {"grid": "power", "diesel": "power", "a": "gate-1", "b": "gate-1", "c": "gate-2", "d": "gates"}
    tests = [
        {"code": "weak", "name": "Weak", "interval_years": rng.choice([0.4, 1, 1.5])},
        {"code": "full", "name": "Full", "interval_years": rng.choice([2, 3, 5])},
    ]
    if rng.random() < 0.3:
        tests[0]["scope"] = [rng.choice(groups)]
    nodes = [
        {"code": "power", "needs": "any", "essential": rng.random() < 0.3, "weight": rng.choice([0, 0.3])},
        {"code": "gates", "needs": rng.choice(["all", "any", 2, 2])},
        {"code": "gate-1", "parent": "gates", "needs": rng.choice(["all", "any"]), "depends_on": ["power"]},
        {"code": "gate-2", "parent": "gates", "depends_on": rng.choice([["power"], ["grid"], ["power", "a"]])},
        *(_component(rng, policies) | {"code": code, "parent": parent} for code, parent in parents.items()),
    ]
    data = site(nodes, tests=tests, inspection_interval_years=rng.choice([1, 2, 5]))
    data["tables"][0]["indicators"][0]["weight"] = rng.choice([1, 3])
    data["assumptions"] = {
        "scale_basis": rng.choice(["period", "period", "age"]),
        "reference_period_years": rng.choice([3, 5]),
        "k_factors": rng.choice(["hazard", "life"]),
        "test_reading": rng.choice(["chance", "chance", "coverage"]),
    }
    if policies and rng.random() < 0.4:
        model = rng.choice([{"beta": 0.1}, {"alpha": [0.9, 0.07, 0.03]}])
        data["common_causes"] = [{"code": "like", "name": "Like parts", "members": ["a", "c", "d"]} | model]
    with_table = [node["code"] for node in nodes if "table" in node]
    day = dt.date(2010, 1, 1)
    data |= {"inspections": [], "tests_performed": [], "repairs": []}
    for _ in range(rng.randrange(12)):
        day += dt.timedelta(rng.randrange(20, 500))
        _add_records(rng, data, day.isoformat(), groups + list(parents), with_table)
    return data, (day + dt.timedelta(rng.choice([0, 0, 40, 400, -100]))).isoformat()


def _component(rng, policies):
    node = {"shape": rng.choice([0.7, 1, 1.5, 2, 3]), "weight": rng.choice([1, 2.5])}
    node["detects"] = {"weak": rng.choice([0, 0.1, 0.5, 0.8]), "full": rng.choice([0.7, 1, 1])}
    stages = [[22, 2], [18, 2.2], [18, 2.2], [17, 3], [15, 3]]
    chances = [
        (0.8, {"table": "machine"}),
        (0.8, {"handbook": {"life_years": rng.choice([8, 40]), "k": [2, 1.3], "duty": rng.choice([0.1, 0.5])}}),
        (0.1, {"handbook": {"stages": stages, "skip": 0.2, "repair_to": rng.choice([1, 3, 5])}}),
        (0.3, {"installed": "2006-07-01"}),
        (0.4, {"design_life_years": rng.choice([6, 20])}),
        (0.2, {"start_failure": 0.01}),
        (0.1, {"test_reading": rng.choice(["chance", "coverage"])}),
        (0.07, {"test_hours": {"full": 100}}),
        (0.07, {"repair_hours": 500}),
        (0.1, {"replace_at_age_years": rng.choice([2.5, 7])}),
        (0.07 * policies, {"replace_above": 0.02}),
    ]
    for chance, keys in chances:
        node |= keys if rng.random() < chance else {}
    return node


def _add_records(rng, data, date, codes, with_table):
    def state(indicator, *others):
        *working, failed = RANGES[indicator]
        return failed if others and rng.random() < 0.03 else rng.choice([working[0], *working, *others])

    if rng.random() < 0.6:
        ratings = {
            code: {
                "wear": state("wear", "not-inspected"),
                "running": state("running", "not-inspected", "not-applicable"),
            }
            for code in with_table
            if rng.random() < 0.7
        }
        for code, by_indicator in ratings.items():  # a structure keeps one rating: see test_events for the other case
            if "stages" in next(node for node in data["nodes"] if node["code"] == code).get("handbook", {}):
                by_indicator["wear"] = state("wear")
        data["inspections"].append({"date": date, "ratings": ratings})
    for test, time in [("weak", "09:00"), ("full", "14:00")]:
        if rng.random() < 0.5:
            record = {"date": date, "test": test, "time": time}
            record |= {"nodes": rng.sample(codes, 2)} if rng.random() < 0.3 else {}
            if rng.random() < 0.15:
                record |= {"passed": False} | ({"cause": rng.choice(codes)} if rng.random() < 0.7 else {})
            data["tests_performed"].append(record)
    if rng.random() < 0.3:
        repair = {"date": date, "node": rng.choice(codes), "replaced": rng.random() < 0.5, "predates_finding": True}
        repair |= {"time": "11:00"} if rng.random() < 0.5 else {}
        if with_table and not repair["replaced"]:
            repair["ratings"] = {rng.choice(with_table): {each: state(each) for each in RANGES}}
        data["repairs"].append(repair)
