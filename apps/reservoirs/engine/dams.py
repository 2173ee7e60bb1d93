"""One dam of a set-up: its reservoir, outlets, rules, and what can go wrong at it."""

import calendar
from dataclasses import dataclass, field
from typing import Annotated, Literal

from apps.description import schema
from apps.description.scalars import Between, Code, Hours, Length, Name, Share
from apps.errors import InputError

from .inputs import Duration, Flow, Labelled, Month, Pool, Rate, Rating, StorageTable, about
from .units import figure

MAX_GATES = 100

Lag = Annotated[float, Between(0, 720)]


@dataclass(frozen=True, kw_only=True)
class Level(Labelled):
    name: Name
    pool: Pool


@dataclass(frozen=True, kw_only=True)
class RulePoint:
    month: Month = 1
    day: Annotated[int, Between(1, 31)] = 1
    spill_pool: Pool = field(metadata=about("Spill above", "The gates hold the pool at this level."))
    turbine_pool: Pool | None = field(
        default=None, metadata=about("Generate down to", "The turbines draw to here. Empty: the spill level.")
    )

    def check(self) -> None:
        if self.day > calendar.monthrange(2000, self.month)[1]:
            raise InputError("day", f"{calendar.month_name[self.month]} has no day {self.day}")
        if self.turbine_pool is not None and self.turbine_pool > self.spill_pool:
            raise InputError("turbine_pool", f"must not be above the spill level, {figure(self.spill_pool)}")


@dataclass(frozen=True, kw_only=True)
class RuleCurve(Labelled):
    points: Annotated[tuple[RulePoint, ...], Length(1, 366)] = field(
        metadata=about("Levels through the year", "Straight lines join the dates. One row holds all year.")
    )
    response_hours: Annotated[float, Between(1, 720)] = field(
        default=3, metadata=about("Response (hours)", "The time over which the rule takes back a departure.")
    )

    def check(self) -> None:
        schema.require_unique("date", (f"{point.day} {calendar.month_name[point.month]}" for point in self.points))


@dataclass(frozen=True, kw_only=True)
class Turbines(Labelled):
    flow: Flow = field(metadata=about("Flow", "Of all units together."))


@dataclass(frozen=True, kw_only=True)
class Gate:
    name: Name
    node: Code | None = field(
        default=None, metadata=about("Node", "This gate in the site. Empty: it has no part faults.", refers="node")
    )


@dataclass(frozen=True, kw_only=True)
class GateGroup(Labelled):
    code: Code
    name: Name
    gates: Annotated[tuple[Gate, ...], Length(1, MAX_GATES)] = field(metadata=about("Gates", "In order of opening."))
    control: Literal["remote", "local"] = field(
        default="remote", metadata=about("Control", "Local gates wait for the crew.")
    )
    rating: Rating = field(metadata=about("Rating", "The flow of one gate, fully open."))
    overflow: Rating | None = field(default=None, metadata=about("Flow over one closed gate"))
    travel_minutes: Annotated[float, Between(0, 10_000)] = field(
        default=0, metadata=about("Travel (minutes)", "From closed to fully open.")
    )
    above_pool: Pool | None = field(
        default=None, metadata=about("Use only above", "Keeps this group in reserve until the pool is this high.")
    )
    bypass: bool = field(default=False, metadata=about("Spills into the bypass", "And not into the river below."))


@dataclass(frozen=True, kw_only=True)
class Outages(Labelled):
    """Losses of a service that all gates share. Each starts at random and ends by itself."""

    per_year: Rate = field(metadata=about("Outages a year", "While in service."))
    duration: Duration
    replaces: tuple[Code, ...] = field(
        default=(),
        metadata=about(
            "Stands for", "Nodes whose hidden faults this rate already counts. They are left out.", refers="node"
        ),
    )


@dataclass(frozen=True, kw_only=True)
class Backup(Labelled):
    start_failure: Share = field(default=0, metadata=about("Chance that it does not start"))
    start_hours: Hours = field(default=0, metadata=about("Time to start (hours)"))
    needs_crew: bool = field(default=False, metadata=about("The crew must start it"))
    recovery: Duration | None = field(
        default=None, metadata=about("Recovery", "The crew's time to get it going after a failed start. Empty: never.")
    )


@dataclass(frozen=True, kw_only=True)
class Power:
    outages: Outages
    node: Code | None = field(
        default=None,
        metadata=about(
            "Grid node",
            "An outage takes this node out, and the site's logic decides whether standby power carries the gates. "
            "Empty: an outage stops every gate, unless the backup starts.",
            refers="node",
        ),
    )
    backup: Backup | None = None
    stops_turbines: bool = field(default=True, metadata=about("An outage stops the turbines"))

    def check(self) -> None:
        if self.node and self.backup and self.backup.start_failure:
            raise InputError(
                "backup, start_failure",
                "would count twice: with a grid node, the site's own standby parts decide whether the backup starts",
            )


@dataclass(frozen=True, kw_only=True)
class Service:
    """Remote control, or the pool sensor."""

    outages: Outages | None = None
    node: Code | None = field(
        default=None, metadata=about("Node", "The service is also lost while this node does not work.", refers="node")
    )


@dataclass(frozen=True, kw_only=True)
class Crew(Labelled):
    delay: Duration = field(metadata=about("Delay", "From the call to their arrival."))
    alarm_pool: Pool | None = field(
        default=None, metadata=about("Alarm level", "An alarm, apart from the pool sensor, calls the crew here.")
    )
    stay_hours: Annotated[float, Between(1, 8760)] = field(
        default=12, metadata=about("Stay (hours)", "How long they remain after they were last needed.")
    )


@dataclass(frozen=True, kw_only=True)
class Disturbance(Labelled):
    """Ice, debris, lightning or the like."""

    name: Name
    per_year: Rate = field(metadata=about("Events a year"))
    months: tuple[Month, ...] = field(default=(), metadata=about("Season", "Empty: all year."))
    duration: Duration
    effect: Literal["jam", "block", "none"] = field(
        default="jam", metadata=about("Effect on a gate", "A jammed gate cannot move. A blocked one passes less.")
    )
    groups: tuple[Code, ...] = field(default=(), metadata=about("Gate groups", "Empty: all.", refers="group"))
    probability: Share = field(default=1, metadata=about("Chance for each gate"))
    capacity: Share = field(default=0.5, metadata=about("Share of flow that a blocked gate passes"))
    stops_turbines: bool = field(default=False, metadata=about("Stops the turbines"))
    stops_remote_control: bool = field(default=False, metadata=about("Stops remote control"))
    closes_road: bool = field(default=False, metadata=about("Keeps the crew from setting out"))

    def check(self) -> None:
        if self.effect == "none" and not (self.stops_turbines or self.stops_remote_control or self.closes_road):
            raise InputError("effect", "this disturbance does nothing; give it an effect or remove it")


@dataclass(frozen=True, kw_only=True)
class Reach(Labelled):
    dam: Code = field(metadata=about("To the dam", refers="dam"))
    lag_hours: Lag = field(default=0, metadata=about("Travel time (hours)"))


@dataclass(frozen=True, kw_only=True)
class Dam:
    code: Code
    name: Name
    site: Code | None = field(
        default=None, metadata=about("Site", "Whose inspections give the gates' faults.", refers="site")
    )
    storage: StorageTable = field(metadata=about("Stage-storage table"))
    overtopping: Level = field(metadata=about("Overtopping level", "A pool above this counts as overtopping."))
    levels: Annotated[tuple[Level, ...], Length(0, 10)] = field(default=(), metadata=about("Other levels to report"))
    start_pool: Pool | None = field(default=None, metadata=about("Starting pool", "Empty: the rule's spill level."))
    rule: RuleCurve = field(metadata=about("Rule curve"))
    turbines: Turbines | None = None
    groups: Annotated[tuple[GateGroup, ...], Length(0, 20)] = field(
        default=(), metadata=about("Gate groups", "In order of use.")
    )
    free_outlets: Annotated[tuple[Rating, ...], Length(0, 10)] = field(
        default=(), metadata=about("Ungated outlets", "The dam's crest, free spillways, sluices left open.")
    )
    repair: Duration = field(
        default=Duration(distribution="gamma", mean_hours=168, sd_hours=168, source="As Komey (2018), mechanical"),
        metadata=about("Repair of a part", "A component's own repair time, where the site has one, replaces the mean."),
    )
    crew: Crew = Crew(delay=Duration(distribution="fixed", mean_hours=3))
    power: Power | None = None
    control: Service | None = field(default=None, metadata=about("Remote control", "Without it, gates need the crew."))
    sensor: Service | None = field(default=None, metadata=about("Pool sensor", "A fault freezes its reading."))
    disturbances: Annotated[tuple[Disturbance, ...], Length(0, 20)] = ()
    inflow_share: Annotated[float, Between(0, 100)] | None = field(
        default=None, metadata=about("Share of the inflow", "Empty: 1 for the first dam, 0 for the others.")
    )
    river: Reach | None = field(default=None, metadata=about("The river flows on"))
    bypass: Reach | None = field(default=None, metadata=about("The bypass rejoins"))

    @property
    def gates(self) -> list[tuple[GateGroup, Gate]]:
        return [(group, gate) for group in self.groups for gate in group.gates]

    @property
    def outages(self) -> list[Outages]:
        return [each.outages for each in (self.power, self.control, self.sensor) if each and each.outages]

    @property
    def nodes(self) -> list[str]:
        """Every node of the site that this dam names."""
        named = [
            each.node for each in (*(gate for _, gate in self.gates), self.power, self.control, self.sensor) if each
        ]
        return [*filter(None, named), *(code for outages in self.outages for code in outages.replaces)]

    def check(self) -> None:
        codes = [group.code for group in self.groups]
        schema.require_unique("gate group", codes)
        schema.require_unique("gate", (gate.name for _, gate in self.gates))
        schema.require_unique("gate node", (gate.node for _, gate in self.gates if gate.node))
        if len(self.gates) > MAX_GATES:
            raise InputError("groups", f"hold {len(self.gates)} gates; the most is {MAX_GATES}")
        if self.nodes and not self.site:
            raise InputError("site", f"is required, since the dam names the node '{self.nodes[0]}'")
        for disturbance in self.disturbances:
            for code in disturbance.groups:
                if code not in codes:
                    raise InputError(f"disturbances, {disturbance.name}", schema.unknown("gate group", code, codes))
        low, high = self.storage.points[0].pool, self.storage.points[-1].pool
        pools = [("start_pool", self.start_pool)]
        pools += [("rule", pool) for point in self.rule.points for pool in (point.spill_pool, point.turbine_pool)]
        for place, pool in pools:
            if pool is not None and not low <= pool <= high:
                raise InputError(
                    place, f"{figure(pool)} is outside the stage-storage table, {figure(low)} to {figure(high)}"
                )
        if self.overtopping.pool <= max(point.spill_pool for point in self.rule.points):
            raise InputError("overtopping", "must be above the rule curve")
