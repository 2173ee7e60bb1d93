"""Small synthetic sites for the planning tests."""

import datetime as dt
import json

from apps.description import schema
from apps.exchange.sitefile import FORMAT, site_from_data

TODAY = dt.date(2025, 1, 1)

RANGES = {"new": [85, 100], "good": [70, 84], "fair": [55, 69], "worn": [40, 54], "poor": [25, 39], "bad": [10, 24]}


def table(code, ranges):
    states = [{"code": name, "ci": ci} for name, ci in {**ranges, "failed": [0, 9]}.items()]
    return {"code": code, "name": code, "indicators": [{"code": "wear", "name": "Wear", "states": states}]}


def site(nodes, **more):
    """Nodes are named after their codes, and hang from a root called "site" unless they name a parent."""
    nodes = [{"name": node["code"], "parent": None if node["code"] == "site" else "site", **node} for node in nodes]
    root = [] if any(node["code"] == "site" for node in nodes) else [{"code": "site", "name": "site"}]
    usual = {"code": "dam", "name": "Dam", "commissioned": "2000-01-01", "tables": [table("machine", RANGES)]}
    return site_from_data({"format": FORMAT, **usual, "nodes": root + nodes, **more}, as_of=dt.date(2200, 1, 1))


def lift(code="lift", interval=1, cost=2000, **more):
    return {"code": code, "name": code, "interval_years": interval, "cost": cost, **more}


def random_part(code, life, **more):
    """A part with a constant failure rate, whose faults the lift always finds."""
    return {"code": code, "handbook": {"life_years": life}, "detects": {"lift": 1}, **more}


def inspection(date, **states):
    return {"date": date, "ratings": {code.replace("_", "-"): {"wear": state} for code, state in states.items()}}


def two_gates(gears=None, gates=None, **more):
    """Either gate will do, and both draw on one power supply. `gears` overrides fields of the first gate's gears."""
    geared = {"table": "machine", "shape": 3, "handbook": {"life_years": 70}, "detects": {"lift": 0.8, "full": 1}}
    wheeled = {"table": "machine", "shape": 2, "handbook": {"life_years": 90}, "detects": {"lift": 0.1, "full": 1}}
    nodes = [
        {"code": "power", "needs": "any", "essential": False},
        random_part("grid", 8, parent="power"),
        random_part("generator", 30, parent="power", table="machine"),
        {"code": "gates", "needs": 1, **(gates or {})},
    ]
    for gate in "12":
        nodes += [
            {"code": f"gate-{gate}", "parent": "gates", "depends_on": ["power"]},
            {"code": f"gears-{gate}", "parent": f"gate-{gate}", **geared, **((gears or {}) if gate == "1" else {})},
            {"code": f"wheels-{gate}", "parent": f"gate-{gate}", **wheeled},
        ]
    usual = {
        "tests": [lift(), lift("full", 15, 50_000)],
        "inspections": [
            inspection("2019-05-14", generator="good", gears_1="fair", wheels_1="worn", gears_2="new", wheels_2="fair"),
            inspection("2024-05-20", generator="fair", gears_1="worn", wheels_1="worn", gears_2="fair"),
        ],
        "tests_performed": [{"date": "2019-05-14", "test": "full"}, {"date": "2024-05-20", "test": "lift"}],
    }
    return site(nodes, **{**usual, **more})


def stored(result):
    """The result after a trip through strict JSON."""
    return schema.load(type(result), json.loads(json.dumps(schema.dump(result), allow_nan=False)))


class Cancelled(Exception):
    pass


def cancel_after(share):
    def progress(done, doing):
        if done > share:
            raise Cancelled

    return progress
