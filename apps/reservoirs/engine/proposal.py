"""A first set-up for a site, which runs as it is and which an engineer then corrects."""

import re

from apps.description.site import Site
from apps.errors import InputError

from .dams import MAX_GATES, Backup, Crew, Dam, Gate, GateGroup, Level, Outages, Power, RuleCurve, RulePoint, Service
from .inputs import PLACEHOLDER, Duration, HydrographPoint, Rating, StoragePoint, StorageTable, Weir
from .setup import Floods, FloodShape, FrequencyCurve, FrequencyPoint, Inflow, Setup
from .units import SYSTEMS, Units

_THESIS = "Little Long, in Komey (2018)"
_GATE_NAME = re.compile(r"\bgate\b", re.IGNORECASE)
_PEAKS_OVER_CAPACITY = {2: 0.3, 100: 0.7, 10_000: 1.15}  # by return period
_FLOOD = {0: 0, 24: 0.4, 48: 1, 72: 0.6, 120: 0.2, 192: 0}  # by hour


def propose_setup(site: Site, *, units: Units = "si") -> Setup:
    """The site's gates, grid and pool sensor are linked. A site knows no hydraulics, so those are placeholders."""
    tree, system = site.hierarchy, SYSTEMS[units]
    codes = gate_nodes(site)
    if not codes:
        raise InputError("", "no gates were found in this site; add a group of gates, or link them by hand")

    def length(metres: float) -> float:
        return round(metres / system.metres, 1)

    def weir(crest_metres: float, width_metres: float) -> Rating:
        coefficient = round(1.7 / system.metres**0.5, 2)
        shape = Weir(crest=length(crest_metres), width=length(width_metres), coefficient=coefficient)
        return Rating(weir=shape, source=PLACEHOLDER)

    capacity = len(codes) * 1.7 * 10 * 10**1.5 / system.metres**3  # with the pool at the crest
    volume = float(f"{capacity * 30 / system.flow_hours:.2g}")  # some hours of flood for each metre
    storage = [StoragePoint(pool=length(100 + 5 * step), storage=volume * step**2 / 2) for step in range(4)]
    relied_on = set.intersection(*(tree.reach([code]) for code in codes))
    sensor = next((node.code for node in site.nodes if node.table == "reservoir-level-indicator"), None)
    dam = Dam(
        code=site.code,
        name=site.name,
        site=site.code,
        storage=StorageTable(points=tuple(storage), source=PLACEHOLDER),
        overtopping=Level(name="Crest", pool=length(110), source=PLACEHOLDER),
        rule=RuleCurve(points=(RulePoint(spill_pool=length(108)),), source=PLACEHOLDER),
        groups=(
            GateGroup(
                code="spillway",
                name="Spillway",
                gates=tuple(Gate(name=tree.labels[code][:200], node=code) for code in codes),
                rating=weir(100, 10),
                overflow=weir(108.5, 10),
                travel_minutes=30,
                source=PLACEHOLDER,
            ),
        ),
        free_outlets=(weir(110, 40 * len(codes)),),
        crew=Crew(
            delay=Duration(
                distribution="lognormal", mean_hours=3, sd_hours=1.5, shortest_hours=2, longest_hours=24, source=_THESIS
            ),
            alarm_pool=length(108.5),
            source=PLACEHOLDER,
        ),
        power=Power(
            outages=Outages(
                per_year=3.65,
                duration=Duration(distribution="gamma", mean_hours=10, sd_hours=8, source=_THESIS),
                source=_THESIS,
            ),
            node="grid" if "grid" in relied_on else None,
            backup=Backup(start_hours=0.25, source=PLACEHOLDER) if "standby" in relied_on else None,
        ),
        sensor=Service(node=sensor) if sensor else None,
    )
    peaks = [
        FrequencyPoint(return_years=years, peak_flow=round(share * capacity))
        for years, share in _PEAKS_OVER_CAPACITY.items()
    ]
    shape = tuple(HydrographPoint(hours=hours, flow=flow) for hours, flow in _FLOOD.items())
    floods = Floods(
        frequency=FrequencyCurve(points=tuple(peaks), source=PLACEHOLDER),
        shapes=(FloodShape(name="Eight-day flood", points=shape, source=PLACEHOLDER),),
        base_flow=round(0.03 * capacity),
        source=PLACEHOLDER,
    )
    return Setup(name=site.name, units=units, inflow=Inflow(mode="floods", floods=floods), dams=(dam,), years=50_000)


def gate_nodes(site: Site) -> list[str]:
    """The children of the group that a scenario names as the gates, or else of the one with most named "gate"."""
    tree = site.hierarchy

    def in_use(group: str) -> list[str]:
        return [
            code for code in tree.children[group] if not any(tree.nodes[each].retired for each in tree.lineage(code))
        ]

    declared = next((scenario.gate_group for scenario in site.scenarios if scenario.gate_group), None)
    if declared:
        return in_use(declared)[:MAX_GATES]
    named = [[code for code in in_use(group) if _GATE_NAME.search(tree.nodes[code].name)] for group in tree.order]
    return max(named, key=len)[:MAX_GATES]
