"""A small site whose system results have closed forms."""

import datetime as dt
import math

from tests.reliability.engine.system.sites import STAGES, fixed, flood, node, site_of, wearing

POWER, GATE, LIFE = 0.001, 0.02, 200
LOAD_REJECTION = 1 - (1 - POWER) * (1 - GATE**2)  # the power, or both gates
BOTH_GATES = 1 - (1 - POWER) * (1 - GATE) ** 2


def two_gates(**more):
    """Both gates are needed. Only the power and the gates count, and their unavailability never changes."""
    rated = {"table": "machine", "essential": False}
    return site_of(
        [
            node("dam"),
            fixed("power", "dam", POWER, name="Power <b 3 kV"),
            node("gates", "dam"),
            fixed("left", "gates", GATE),
            fixed("right", "gates", GATE),
            node("extras", "dam", essential=False),
            wearing("pump", "extras", LIFE, shape=1),
            wearing("pier", "extras", 1, handbook={"stages": STAGES}, essential=False),
            wearing("crane", "extras", 50, **rated),
        ],
        scenarios=[
            {"code": "trip", "name": "Trip", "kind": "load-rejection", "gate_group": "gates"},
            {"code": "stoplogs", "name": "Stoplogs", "essential": {"extras": True, "crane": True}},
            flood({"left": 3000, "right": 3000}),
        ],
        inspections=[
            {"id": state, "date": dt.date(year, 5, 1), "ratings": {"crane": {"wear": state}}}
            for year, state in [(2010, "good"), (2015, "poor")]
        ],
        tests_performed=[{"id": "lift", "date": dt.date(2012, 5, 1), "test": "lift"}],
        **more,
    )


def annual_flood_failure():
    """Kalantarnia (2013), equation 5-4, with the seasons of figure 5-6."""
    survives = 1
    for location, scale in [(5700, 1050), (2250, 767)]:
        none, one, two = (math.exp(-math.exp((location - flow) / scale)) for flow in (0, 3000, 6000))
        survives *= 1 - (one - none) * LOAD_REJECTION - (two - one) * BOTH_GATES
    return 1 - survives
