"""Small dams and sites for tests, written as the plain data that a form would give."""

import datetime as dt

import numpy as np

from apps.description import schema
from apps.exchange.sitefile import site_from_data
from apps.reservoirs.engine.dams import Dam
from apps.reservoirs.engine.faults import Wiring, hazards
from apps.reservoirs.engine.hydraulics import Hydraulics
from apps.reservoirs.engine.incidents import Incidents
from apps.reservoirs.engine.records import InflowRecord, Spell
from apps.reservoirs.engine.setup import Setup
from apps.reservoirs.engine.study import DamModel
from tests.support import ROOT

AS_OF = dt.date(2025, 1, 1)
ROUTING = ROOT / "tests" / "data" / "routing"
AREA = 76e6  # m², Little Long
C, B = 1.806, 12.2
FULL = C * B * 9**1.5  # one gate's flow at the rule's level of 9 m


def fixed(hours):
    return {"distribution": "fixed", "mean_hours": hours}


def group(count, *, code="main", first=1, linked=False, **more):
    gates = [{"name": f"Gate {n}", "node": f"gate-{n}" if linked else None} for n in range(first, first + count)]
    rating = {"weir": {"crest": 0, "width": B, "coefficient": C}}
    return {"code": code, "name": code, "gates": gates, "rating": rating, **more}


def dam(*, area=AREA, **more):
    """Upright banks, sills at 0, the rule at 9 m and the crest at 10.3 m."""
    return {
        "code": "dam",
        "name": "Dam",
        "storage": {"points": [{"pool": 0, "storage": 0}, {"pool": 20, "storage": 20 * area}]},
        "overtopping": {"name": "Crest", "pool": 10.3},
        "rule": {"points": [{"spill_pool": 9}]},
        "crew": {"delay": fixed(3)},
        "repair": fixed(48),
        **more,
    }


def site(gates, *, part=None, shared=None, needs="any", **more):
    """Gates of one part each. With `shared`, all depend on a supply."""
    nodes = [{"code": "top", "name": "Top"}, {"code": "gates", "name": "Gates", "parent": "top", "needs": needs}]
    for n in range(1, gates + 1):
        nodes.append({"code": f"gate-{n}", "name": f"Gate {n}", "parent": "gates", **(part or {})})
    if shared:
        nodes.append({"code": "supply", "name": "Supply", "parent": "top", **shared})
    nodes += more.pop("nodes", [])
    data = {"format": "gatewatch-site/1", "code": "site", "name": "Site", "commissioned": "2000-01-01", "nodes": nodes}
    return site_from_data(data | more)


def model(data, *, steps, the_site=None, step_hours=1, units="si", seed=1, faults_by="condition", as_of=AS_OF):
    the_dam = schema.load(Dam, data | ({"site": the_site.code} if the_site else {}))
    hydraulics = Hydraulics(the_dam, units=units, as_of=as_of, step_hours=step_hours, steps=steps)
    wiring = Wiring(the_dam, the_site, as_of)
    faults = hazards(the_site, the_dam, wiring, as_of, faults_by) if the_site else None
    return DamModel(the_dam, hydraulics, wiring, faults, Incidents(the_dam, wiring, faults, seed=seed, as_of=as_of))


def run(the_model, flows, *, runs=1):
    return the_model.route(np.arange(runs), np.tile(np.asarray(flows, dtype=float), (runs, 1)), trace=True)


def pools(the_model, routing):
    """At the end of each step of the last run."""
    return the_model.hydraulics.pool_at(routing.out.steps["storage"])


def record(flows, *, start=dt.date(2001, 1, 1), units="si"):
    return InflowRecord(units=units, spells=(Spell(start=start, flows=tuple(map(float, flows))),))


def floods(peaks, *, hours=96, base_flow=0, **shape):
    """`peaks` by return period, as a flat-topped flood."""
    outline = [(0, 0), (hours / 4, 1), (3 * hours / 4, 1), (hours, 0)]
    return {
        "mode": "floods",
        "floods": {
            "base_flow": base_flow,
            "frequency": {"points": [{"return_years": years, "peak_flow": flow} for years, flow in peaks.items()]},
            "shapes": [{"name": "Flat", "points": [{"hours": h, "flow": q} for h, q in outline], **shape}],
        },
    }


def setup(*dams, inflow=None, **more):
    inflow = inflow or {"mode": "resample", "record": "river"}
    return schema.load(Setup, {"name": "Test", "inflow": inflow, "dams": list(dams), **more})


def within_sampling(share, expected, count, sigmas=4):
    return abs(share - expected) <= sigmas * np.sqrt(expected * (1 - expected) / count)
