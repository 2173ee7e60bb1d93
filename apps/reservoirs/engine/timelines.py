"""What failed when in one simulated year, found by running that year again."""

import datetime as dt
import itertools
from collections.abc import Iterator

import numpy as np

from apps.reliability.engine.units import Floats

from . import kernel
from .chunks import series
from .results import Event, Timeline
from .study import Case, DamModel, Routing, Study
from .units import SYSTEMS, figure

MOST_EVENTS = 60

_HOURS_BEFORE, _MOST_HOURS_BEFORE, _HOURS_AFTER = 24 * 7, 24 * 30, 24 * 3
_CREW = {
    kernel.DISPATCHED: "The crew is called",
    kernel.ARRIVED: "The crew arrives",
    kernel.LEFT: "The crew leaves",
    kernel.ALARM: "The high-water alarm sounds",
}

Entry = tuple[float, str, str]  # hour, kind, text


def timeline(study: Study, case: Case, position: int, run: int) -> Timeline:
    """Year `run`, at the dam in `position`."""
    runs = np.arange(run - run % study.source.cycle, run + 1)
    routings = study.route(case, runs, study.source.flows(runs), trace=True)
    routing, _ = next(itertools.islice(routings, position, None))
    model, year, steps = case.dams[position], routing.out.years[-1], routing.out.steps
    hours = np.arange(len(steps) + 1, dtype=np.float64) * study.step_hours
    pools = model.hydraulics.pool_at(np.append(year["start"], steps["storage"]))
    peak_hour, peak_pool = float(year["peak_hour"]), round(float(model.hydraulics.pool_at(year["highest"])), 6)
    since, until = _window(routing, len(runs) - 1, peak_hour)

    unit, at_peak = SYSTEMS[study.setup.units].pool, np.searchsorted(hours, peak_hour)
    crossings = _crossings(model, np.insert(hours, at_peak, peak_hour), np.insert(pools, at_peak, peak_pool), unit)
    entries = [*_faults(routing, len(runs) - 1, since, until)]
    entries += [each for each in (*_operations(routing, model), *crossings) if since <= each[0] <= until]
    entries.append((peak_hour, "pool", f"The pool peaks at {figure(round(peak_pool, 2))} {unit}"))
    entries = list(dict.fromkeys(entries))
    # Where there are too many, the causes matter most, and then whatever is nearest to the peak.
    kept = set(
        sorted(entries, key=lambda each: (each[1] not in ("fault", "pool"), abs(each[0] - peak_hour)))[:MOST_EVENTS]
    )
    shown = (hours[1:] >= since) & (hours[1:] <= until)
    return Timeline(
        year=run + 1,
        inflow_label=study.source.describe(run),
        peak_pool=peak_pool,
        peak_hour=peak_hour,
        overtopped=peak_pool > model.dam.overtopping.pool,
        events=tuple(_event(study.as_of, each) for each in sorted(entries, key=lambda each: each[0]) if each in kept),
        events_left_out=len(entries) - len(kept),
        hours=series(hours[1:][shown]),
        pool=series(pools[1:][shown]),
        inflow=series(routing.inflow[-1, shown], 2),
        outflow=series(steps["outflow"][shown], 2),
        gates_able=tuple(steps["able"][shown].tolist()),
    )


def _window(routing: Routing, run: int, peak_hour: float) -> tuple[float, float]:
    """The week before the peak, or back to the discovery of a fault that was still not mended in that week."""
    incidents, since = routing.incidents, peak_hour - _HOURS_BEFORE
    found = incidents["found"][(incidents["run"] == run) & (incidents["end"] > since)]
    return float((found[found > peak_hour - _MOST_HOURS_BEFORE] - 12).min(initial=since)), peak_hour + _HOURS_AFTER


def _event(as_of: dt.date, entry: Entry) -> Event:
    hour, kind, text = entry
    moment = dt.datetime.combine(as_of, dt.time()) + dt.timedelta(minutes=round(hour * 60))
    when = f"{moment.day} {moment:%b, %H:%M}" if hour else "At the start"
    return Event(hour=round(hour, 4), kind=kind, text=text, when=when)  # type: ignore[arg-type]


def _faults(routing: Routing, run: int, since: float, until: float) -> Iterator[Entry]:
    """Everything that was wrong at some time in the window, from its beginning, however long before."""
    incidents = routing.incidents
    during = (incidents["run"] == run) & (incidents["start"] <= until) & (incidents["end"] > since)
    for start, end, found, index in incidents[during][["start", "end", "found", "cause"]].tolist():
        cause = routing.causes[index]
        if end <= start or (cause.kind == "start" and found > until):
            continue
        yield start, "fault", f"A hidden fault: {cause.begins}" if cause.kind == "hidden" else cause.begins
        if cause.kind == "hidden" and found <= until:
            yield found, "fault", f"The fault is found: {cause.begins}"
        if end <= until:
            yield end, "recovery", cause.ends


def _operations(routing: Routing, model: DamModel) -> Iterator[Entry]:
    log = routing.out.log[routing.out.log["what"] > 0]
    for (hour, what), group in itertools.groupby(log.tolist(), key=lambda entry: entry[:2]):
        if what in _CREW:
            yield hour, "crew", _CREW[what]
        else:
            names = ", ".join(model.dam.gates[gate][1].name for _, _, gate in group)
            yield hour, "gate", f"{'Called but cannot move' if what == kernel.REFUSED else 'Can move again'}: {names}"


def _crossings(model: DamModel, hours: Floats, pools: Floats, unit: str) -> Iterator[Entry]:
    for level in (*model.dam.levels, model.dam.overtopping):
        above = pools > level.pool + 1e-6
        for step in np.flatnonzero(above[1:] != above[:-1]):
            share = (level.pool - pools[step]) / (pools[step + 1] - pools[step])
            hour = float(hours[step] + np.clip(share, 0, 1) * (hours[step + 1] - hours[step]))
            way = "falls below" if above[step] else "rises above"
            yield hour, "pool", f"The pool {way} {figure(level.pool)} {unit} ({level.name})"
