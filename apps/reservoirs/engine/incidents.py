"""Draws what goes wrong at a dam in each simulated year, before any water is routed."""

import datetime as dt
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from apps.reliability.engine.units import Floats

from . import faults
from .arrays import INCIDENT, Records
from .dams import Dam, Disturbance, Outages, Power
from .draws import Indices, Stream, ample, quantile_hours, season_hours
from .faults import Hazards, Wiring
from .units import DAYS, HOURS

_WEEKS = 53
_DEFAULTS = {"end": np.inf, "repair": np.inf, "found": np.inf, "asked": -np.inf, "gate": -1, "countdown": -1}


class Cause(NamedTuple):
    kind: Literal["hidden", "known", "start", "evident"]
    begins: str
    ends: str = ""


class Incidents:
    """The draws of one dam in one case. With `perfect` gates, only what stops the turbines or the crew remains."""

    def __init__(
        self, dam: Dam, wiring: Wiring, hazards: Hazards | None, *, seed: int, as_of: dt.date, perfect: bool = False
    ) -> None:
        self._dam, self._index, self._hazards = dam, wiring.index, hazards
        self._as_of, self._perfect = as_of, perfect
        self._stream = Stream(seed, "dam", dam.code)

    def crew_delays(self, runs: Indices) -> Floats:
        """One delay for each week, so that every case that calls the crew in that week waits as long."""
        return quantile_hours(self._dam.crew.delay, self._stream.sub("crew").uniform(runs[:, None], np.arange(_WEEKS)))

    def draw(self, runs: Indices) -> tuple[Records, list[Cause]]:
        """Incidents sorted by `run`, which counts from 0 along `runs`, and the causes that they point at."""
        dam = self._dam
        causes: list[Cause] = []
        pieces = [np.zeros(0, INCIDENT)]
        if self._hazards and not self._perfect:
            for label in self._hazards.labels:
                causes += [
                    Cause("hidden", label, f"Repaired: {label}"),
                    Cause("known", f"Known to have failed: {label}"),
                    Cause("start", f"Fails to start: {label}", f"Repaired: {label}"),
                ]
            pieces += [*self._hidden(runs, self._hazards), *self._unstarted(runs, self._hazards)]
        evident = list(self._power(runs, dam.power)) if dam.power else []
        for node, service, begins, ends in (
            (faults.CONTROL, dam.control, "Remote control is lost", "Remote control returns"),
            (faults.SENSOR, dam.sensor, "The pool reading freezes", "The pool reading is right again"),
        ):
            if service and service.outages and not self._perfect:
                run, _, start, end = self._outages(runs, node, service.outages)
                evident.append((begins, ends, _incidents(run, node=self._index[node], start=start, end=end)))
        for position, disturbance in enumerate(dam.disturbances):
            earlier = [each.name for each in dam.disturbances[:position]].count(disturbance.name)
            evident += self._disturbance(runs, disturbance, self._stream.sub("disturbance", disturbance.name, earlier))
        for begins, ends, incidents in evident:
            incidents["cause"] = len(causes)
            causes.append(Cause("evident", begins, ends))
            pieces.append(incidents)
        drawn = np.concatenate(pieces, dtype=INCIDENT)
        return drawn[np.argsort(drawn["run"], kind="stable")], causes

    def _repair_hours(self, runs: Indices, events: Indices, hazards: Hazards) -> Floats:
        usual, own = self._dam.repair, hazards.repair_hours[events]
        hours = quantile_hours(usual, self._stream.sub("repair").uniform(runs, hazards.keys[events]))
        return np.where(own > 0, own * (hours / usual.mean_hours if usual.mean_hours else 1), hours)

    def _hidden(self, runs: Indices, hazards: Hazards) -> Iterator[Records]:
        run, event = np.nonzero(np.broadcast_to(hazards.known, (len(runs), len(hazards.known))))
        yield _incidents(run, node=hazards.nodes[event], start=0, cause=3 * event + 1)

        stream = self._stream.sub("fault")
        shares = stream.uniform(0, runs[:, None], hazards.keys)
        run, event = np.nonzero(shares > np.exp(-hazards.hazard[:, -1]))
        level, count = -np.log(shares[run, event]), 0
        arrivals = [(run, event, level)]
        while len(run):
            count += 1
            level = np.maximum(level, hazards.hazard[event, 0])
            level = level - np.log(stream.uniform(count, runs[run], hazards.keys[event]))
            again = level < hazards.hazard[event, -1]
            run, event, level = run[again], event[again], level[again]
            arrivals.append((run, event, level))
        run, event, level = (np.concatenate(each) for each in zip(*arrivals, strict=True))

        curves, rows = hazards.hazard[event], np.arange(len(run))
        after = np.minimum((curves < level[:, None]).sum(axis=1), len(hazards.hours) - 1)
        before = np.maximum(after - 1, 0)
        rise = curves[rows, after] - curves[rows, before]
        share = np.divide(level - curves[rows, before], rise, out=np.zeros(len(run)), where=rise > 0)
        start = hazards.hours[before] + share * (hazards.hours[after] - hazards.hours[before])

        # One draw for each part and test: a test that finds one of its faults finds them all.
        tests = np.round(hazards.test_hours).astype(np.int64)
        luck = self._stream.sub("test").uniform(runs[run, None], hazards.keys[event, None], tests)
        finds = (luck < hazards.found[event]) & (hazards.test_hours > start[:, None])
        found = np.where(finds, hazards.test_hours, np.inf).min(axis=1, initial=np.inf)
        repair = self._repair_hours(runs[run], event, hazards)
        node = hazards.nodes[event]
        yield _incidents(run, node=node, start=start, end=found + repair, repair=repair, found=found, cause=3 * event)

    def _unstarted(self, runs: Indices, hazards: Hazards) -> Iterator[Records]:
        """Failures to start, each placed on one of a part's demands, of which a year has at most one a day."""
        for event in np.flatnonzero(hazards.start_failure > 1e-30):
            chance = min(hazards.start_failure[event], 1 - 1e-12)
            count = min(ample(chance * DAYS), DAYS)
            luck = self._stream.sub("start").uniform(runs[:, None], hazards.keys[event], np.arange(count))
            demands = np.cumsum(np.ceil(np.log(luck) / np.log1p(-chance)), axis=1)  # geometric gaps
            run, number = np.nonzero(demands <= DAYS)
            demand = demands[run, number]
            repair = self._repair_hours(runs, np.full(len(runs), event), hazards)[run]
            node = hazards.nodes[event]
            yield _incidents(run, node=node, start=np.inf, repair=repair, countdown=demand, cause=3 * event + 2)

    def _outages(self, runs: Indices, name: str, outages: Outages) -> tuple[Indices, Indices, Floats, Floats]:
        """Run, number, start and end. Outages cannot overlap, so the long-run unavailability is λd / (1 + λd)."""
        stream = self._stream.sub("outage", name)
        uptime = HOURS * stream.arrivals(runs, max(outages.per_year, 1e-30))
        run, number = np.nonzero(uptime < HOURS)
        lengths = np.zeros_like(uptime)
        lengths[run, number] = quantile_hours(outages.duration, stream.sub("length").uniform(runs[run], number))
        ends = uptime + np.cumsum(lengths, axis=1)
        run, number = np.nonzero(ends - lengths < HOURS)
        return run, number, (ends - lengths)[run, number], ends[run, number]

    def _power(self, runs: Indices, power: Power) -> Iterator[tuple[str, str, Records]]:
        run, number, start, end = self._outages(runs, "power", power.outages)
        nodes = [faults.TURBINES] if power.stops_turbines else []
        if not self._perfect and (power.node or not power.backup):
            nodes.append(power.node or faults.BLACKOUT)
        words = "The grid fails" + (" and the turbines stop" if power.stops_turbines else ""), "The grid returns"
        for node in nodes:
            yield *words, _incidents(run, node=self._index[node], start=start, end=end)
        backup, blackout = power.backup, self._index[faults.BLACKOUT]
        if not backup or self._perfect:
            return
        stream = self._stream.sub("backup")
        failed = stream.uniform(runs[run], number) < backup.start_failure
        ready = end if backup.needs_crew else np.minimum(end, start + backup.start_hours)
        waiting = _incidents(run, node=blackout, start=start, end=ready)
        if backup.needs_crew:
            waiting["repair"] = backup.start_hours
        if backup.needs_crew or backup.start_hours:
            yield "The gates wait for backup power", "The wait for backup power ends", waiting[~failed]
        dead = _incidents(run, node=blackout, start=start, end=end)
        if backup.recovery:
            recovery = quantile_hours(backup.recovery, stream.sub("recovery").uniform(runs[run], number))
            dead["repair"] = backup.start_hours + recovery
        yield "The grid is out and the backup does not start", "The gates have power again", dead[failed]

    def _disturbance(self, runs: Indices, event: Disturbance, stream: Stream) -> Iterator[tuple[str, str, Records]]:
        run, number = np.nonzero(stream.arrivals(runs, max(event.per_year, 1e-30)) < 1)
        start = season_hours(self._as_of, event.months, stream.sub("date").uniform(runs[run], number))
        end = start + quantile_hours(event.duration, stream.sub("length").uniform(runs[run], number))
        for applies, node, begins, ends in (
            (event.stops_turbines, faults.TURBINES, "stops the turbines", "The turbines can run again"),
            (
                event.stops_remote_control and not self._perfect,
                faults.CONTROL,
                "cuts remote control",
                "Control returns",
            ),
            (event.closes_road, faults.ROAD, "closes the road", "The road opens"),
        ):
            if applies:
                yield f"{event.name} {begins}", ends, _incidents(run, node=self._index[node], start=start, end=end)
        if self._perfect or event.effect == "none":
            return
        luck = stream.sub("gate").uniform(runs[run, None], number[:, None], np.arange(len(self._dam.gates)))
        for index, (group, gate) in enumerate(self._dam.gates):
            if not event.groups or group.code in event.groups:
                hit = luck[:, index] < event.probability
                top = self._index[faults.gate_node(index)]
                incidents = _incidents(run[hit], node=top, start=start[hit], end=end[hit])
                if event.effect == "block":
                    incidents["gate"], incidents["share"] = index, event.capacity
                yield f"{event.name} {event.effect}s {gate.name}", f"{gate.name} is clear", incidents


def _incidents(run: Indices, **values: ArrayLike) -> Records:
    incidents = np.zeros(len(run), INCIDENT)
    for name, value in {**_DEFAULTS, "run": run, **values}.items():
        incidents[name] = value
    return incidents
