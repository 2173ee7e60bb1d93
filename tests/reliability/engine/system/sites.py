"""Synthetic sites for the tests and the benchmark, and their answers by enumeration."""

import datetime as dt
import itertools
import json
import math

import numpy as np

from apps.description import schema
from apps.exchange.sitefile import read_site, site_from_data
from apps.reliability.engine.assessment import Assessor
from apps.reliability.engine.history import History
from apps.resources import FIXTURES

START = dt.date(2000, 1, 1)
MACHINE = {
    "code": "machine",
    "name": "Machine",
    "indicators": [
        {
            "code": code,
            "name": code.title(),
            "states": [{"code": state, "ci": ci} for state, ci in states.items()],
        }
        for code, states in {
            "wear": {"good": [85, 100], "fair": [55, 84], "poor": [25, 54], "broken": [0, 9]},
            "running": {"good": [70, 100], "fair": [40, 69], "poor": [10, 39]},
            "rust": {"good": [85, 100], "fair": [70, 84], "poor": [40, 69]},
        }.items()
    ],
}
STAGES = [[22, 2], [18, 2.2], [18, 2.2], [17, 3], [15, 3]]  # Kalantarnia (2013), figure 4-6
# Kalantarnia (2013), figure 5-6
SEASONS = [{"name": "Wet", "location": 5700, "scale": 1050}, {"name": "Dry", "location": 2250, "scale": 767}]


def node(code, parent=None, **more):
    return {"code": code, "name": code.replace("-", " ").capitalize(), "parent": parent, **more}


def fixed(code, parent, chance, **more):
    """A component whose unavailability is the same at all times."""
    return node(code, parent, start_failure=chance, handbook={"life_years": 1e9, "duty": 1e-9}, shape=3, **more)


def wearing(code, parent, life, **more):
    return node(code, parent, **{"handbook": {"life_years": life}, "detects": {"lift": 1}, **more})


def site_of(nodes, **more):
    tests = [{"code": "lift", "name": "Lift", "interval_years": 1}]
    head = {"format": "gatewatch-site/1", "code": "dam", "name": "Dam", "synthetic": True, "commissioned": START}
    return site_from_data({**head, "tables": [MACHINE], "tests": tests, "nodes": nodes, **more})


def assessor_of(site, day=START):
    return Assessor(History(site, as_of=day).advance_to(day))


def stored(value):
    """The value as it comes back from storage."""
    return schema.load(type(value), json.loads(json.dumps(schema.dump(value), allow_nan=False)))


def flood(capacities, **more):
    fields = {"kind": "flood", "gate_group": "gates", "capacities": capacities, "seasons": SEASONS}
    return {"code": "flood", "name": "Flood", **fields, **more}


def tangled(seed):
    """A small random site whose gates share parts and common causes, with a flood scenario."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 5))

    def chance():
        return round(float(rng.uniform(0.02, 0.4)), 3)

    nodes = [node("dam"), node("gates", "dam", needs=int(rng.integers(1, count + 1)))]
    nodes += [node("power", "dam", needs="any", essential=False), fixed("grid", "power", chance())]
    nodes += [fixed("diesel", "power", chance()), fixed("crane", "dam", chance(), essential=bool(rng.random() < 0.3))]
    for index in range(count):
        shared = [code for code in ("power", "crane", "diesel") if rng.random() < 0.45]
        nodes.append(node(f"gate-{index}", "gates", depends_on=shared, needs=str(rng.choice(["all", "any"]))))
        nodes += [fixed(f"{part}-{index}", f"gate-{index}", chance()) for part in ("motor", "rope")[: 1 + (index < 2)]]
    motors = [f"motor-{index}" for index in range(min(count, 3))]
    factors = {"beta": 0.2} if rng.random() < 0.5 else {"alpha": [[0.8, 0.2], [0.7, 0.2, 0.1]][len(motors) - 2]}
    capacities = {f"gate-{index}": 500 * int(rng.integers(2, 7)) for index in range(count)}
    design_flow = int(rng.integers(1, sum(capacities.values()) // 500 + 1)) * 500
    return site_of(
        nodes,
        common_causes=[{"code": "motors", "name": "Motors", "members": motors, **factors}],
        scenarios=[flood(capacities, design_flow=design_flow)],
    )


class Enumeration:
    """Every combination of a site's basic events, read straight off its nodes and without any fault tree."""

    def __init__(self, assessor):
        logic, history = assessor.logic(), assessor.history
        self.tree = assessor.site.hierarchy
        events = logic.events(history.parts.start_failure, history.parts.row)
        self.chances = {name: float(chance) for name, chance in events.items()}
        table = np.array(list(itertools.product([False, True], repeat=len(events)))).T
        self.states = dict(zip(events, table, strict=True))
        self.weights = math.prod(np.where(self.states[name], p, 1 - p) for name, p in self.chances.items())
        self.shared = {name: members for name, (_, members, _) in logic.shared.items()}

    def fails(self, code, sound=None):
        """`sound` names a group whose children are taken to be enough."""
        own = self.tree.nodes[code]
        causes = [self.fails(other, sound) for other in own.depends_on]
        children = [each for each in self.tree.children[code] if self.tree.nodes[each].essential]
        if self.tree.is_component(code):
            causes += [self.states[f"{code}:fault"]]
            causes += [self.states[name] for name, members in self.shared.items() if code in members]
        elif code != sound:
            needs = {"all": len(children), "any": 1}.get(own.needs, own.needs)
            causes.append(sum(~self.fails(each, sound) for each in children) < needs)
        return np.any([np.zeros(len(self.weights), dtype=bool), *causes], axis=0)

    def discharge(self, capacities):
        return sum(flow * ~self.fails(code) for code, flow in capacities.items()) * ~self.fails("dam", sound="gates")


def spillway(gates, *, parts=40, inspections=0, capacity=lambda index: 500, shared=True):
    """A full-sized site: hoists and six-state structures, three lift tests, and monthly runs of a shared generator."""
    rng = np.random.default_rng(gates)
    nodes = [node("dam"), node("gates", "dam", needs=max(1, gates * 3 // 4) if shared else "all")]
    nodes += [node("power", "dam", needs="any", essential=not shared), wearing("grid", "power", 10)]
    nodes.append(wearing("diesel", "power", 20, detects={"run": 1}, table="machine"))
    for index in range(gates):
        gate = f"gate-{index}"
        nodes.append(node(gate, "gates", depends_on=["power"] if shared else []))
        nodes += [node(f"{system}-{index}", gate) for system in ("hoist", "controls", "structure")]
        for part in range(parts):
            system = ("structure", "hoist", "controls", "hoist", "controls", "hoist", "hoist", "controls")[part % 8]
            handbook = {"stages": STAGES} if system == "structure" else {"life_years": 30 + 2 * part, "k": [2, 1.3]}
            fields = {
                "handbook": {**handbook, "duty": 0.1},
                "shape": 1 if system == "controls" else 3,
                "detects": {"lift": 0.3 if system == "structure" else 0.8, "stoplog": 0.4, "full": 1},
            }
            nodes.append(node(f"part-{part}-{index}", f"{system}-{index}", table="machine", **fields))
    rated = [each["code"] for each in nodes if each.get("table")]
    codes = [each["code"] for each in MACHINE["indicators"]]
    wear = rng.uniform(0, 1.15, (len(rated), len(codes)))
    days = [START + dt.timedelta(days=300 * count) for count in range(inspections)]

    def ratings(age):
        states = np.where(wear * age > 1.1, "poor", np.where(wear * age > 0.8, "fair", "good")).tolist()
        return {part: dict(zip(codes, row, strict=True)) for part, row in zip(rated, states, strict=True)}

    intervals = {"lift": 1, "stoplog": 5, "full": 15, "run": 1 / 12}
    months = ([3, 4, 5, 6], [7, 8, 9, 10, 11, 12, 1, 2])
    seasons = [{**season, "months": each} for season, each in zip(SEASONS, months, strict=True)]
    rejection = {"code": "rejection", "name": "Load rejection", "kind": "load-rejection", "gate_group": "gates"}
    like = {part: [f"part-{part}-{index}" for index in range(gates)] for part in range(1, min(parts, 6))}
    return site_of(
        nodes,
        tests=[{"code": code, "name": code.title(), "interval_years": years} for code, years in intervals.items()],
        common_causes=[
            {"code": f"like-{part}", "name": f"Parts {part}", "members": members, "beta": 0.05}
            for part, members in like.items()
            if shared and gates > 1
        ],
        scenarios=[
            {**rejection, "months": [12, 1, 2], "lost": ["grid"]},
            flood({f"gate-{index}": capacity(index) for index in range(gates)}, seasons=seasons),
        ],
        inspections=[{"date": day, "ratings": ratings(count / inspections)} for count, day in enumerate(days)],
        tests_performed=[{"date": day, "test": test} for day in days for test in ("lift", "run")],
    )


def demo(name):
    return read_site((FIXTURES / "demo" / f"{name}.yaml").read_bytes())


def eventful(**more):
    """Every kind of record and component model in one small site. Its last record is of 2012."""
    ratings = {"table": "machine", "shape": 2.5}
    partial = {"detects": {"lift": 0.4, "full": 0.9}}
    nodes = [node("dam"), node("gates", "dam", needs="any"), node("gate-1", "gates", depends_on=["power"])]
    nodes += [node("gate-2", "gates", added="2003-02-01"), node("idle", "dam", essential=False)]
    nodes += [wearing("power", "idle", 15, start_failure=0.01, test_hours={"lift": 12}, repair_hours=200)]
    nodes += [wearing("motor-1", "gate-1", 30, **ratings, **partial, replace_at_age_years=9)]
    nodes += [wearing("brake", "gate-1", 25, **ratings, **partial, test_reading="coverage")]
    nodes += [wearing("motor-2", "gate-2", 30, **ratings, **partial, replace_above=0.02)]
    nodes += [node("frame", "gate-2", handbook={"stages": STAGES, "repair_to": 3}, **partial)]
    rated = {
        "2002-03-01": {"motor-1": {"wear": "good", "rust": "fair"}, "brake": {"wear": "fair", "running": "good"}},
        "2005-06-01": {"motor-1": {"wear": "fair"}, "brake": {"wear": "broken"}, "motor-2": {"wear": "poor"}},
        "2006-06-01": {"brake": {"wear": "fair", "running": "fair"}, "motor-2": {"wear": "fair", "rust": "poor"}},
        "2012-06-01": {"motor-1": {"wear": "poor"}, "brake": {"running": "fair"}},
    }
    tests = [{"date": f"{year}-09-01", "test": "lift", "nodes": [f"gate-{1 + year % 2}"]} for year in range(2004, 2013)]
    tests += [{"date": "2007-01-01", "test": "full"}, {"date": "2012-10-01", "test": "full", "nodes": ["gate-1"]}]
    tests += [{"date": "2009-01-01", "test": "full", "passed": False, "nodes": ["gate-1"]}]
    tests += [{"date": "2012-11-01", "test": "lift", "passed": False, "cause": "power"}]
    return site_of(
        nodes,
        tests=[
            {"code": "lift", "name": "Lift", "interval_years": 2, "scope": ["gates"]},
            {"code": "full", "name": "Full", "interval_years": 6, "first_dates": {"gate-2": "2014-04-01"}},
        ],
        common_causes=[{"code": "motors", "name": "Motors", "members": ["motor-1", "motor-2"], "beta": 0.1}],
        inspections=[{"date": day, "ratings": each} for day, each in rated.items()],
        tests_performed=tests,
        repairs=[{"date": "2009-02-01", "node": "motor-1", "replaced": True}, {"date": "2010-02-01", "node": "gate-2"}],
        **more,
    )
