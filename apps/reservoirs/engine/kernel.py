"""The compiled loop: operate the gates and route the pool, step by step.

All compiled code and its constants stay in this one file, because numba's cache does not see changes in any other.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from apps.reliability.engine.units import Floats, Mask

from .arrays import Output, Plant, Records, Scratch, Tree

F = TypeVar("F", bound=Callable[..., Any])

# The first node of every tree, and its last four.
BLACKOUT, CONTROL, SENSOR, TURBINES, ROAD = 0, -4, -3, -2, -1
# Entries of the log.
REFUSED, MOVES_AGAIN, DISPATCHED, ARRIVED, LEFT, ALARM = range(1, 7)

DEADBAND = 0.01  # of full travel; a smaller command neither counts as a demand nor shows that a gate is stuck
SPELL_HOURS = 24.0  # a gate that has been idle for this long meets a new demand
WEEK_HOURS = 168.0


def _compiled(function: F, **more: bool) -> F:
    """Nothing here allocates, so reference counting is off: it would cost more than the arithmetic."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, **more}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written, so each process compiles for itself
        return numba.njit(**options)(function)


def _inlined(function: F) -> F:
    """For what runs at every step: a call would copy every array's description."""
    return _compiled(function, forceinline=True)


@_compiled
def spread_days(daily: Floats, flows: Floats) -> None:
    """Fill `flows` from straight lines between the days' noons, which keeps the year's volume and its peak."""
    days = daily.shape[1]
    steps = flows.shape[1] // days
    half = steps // 2
    for run in range(len(daily)):
        for day in range(days):
            noon, today = daily[run, day], flows[run, day * steps : (day + 1) * steps]
            before = (noon - daily[run, max(day - 1, 0)]) / steps
            after = (daily[run, min(day + 1, days - 1)] - noon) / steps
            for step in range(steps):
                today[step] = noon + (step - half + 0.5) * (before if step < half else after)


@_compiled
def _log(state: Any, out: Output, hour: float, what: int, gate: int) -> None:
    if state["logged"] < len(out.log) and state["run"] == len(out.years) - 1:
        entry = out.log[state["logged"]]
        entry["hour"], entry["what"], entry["gate"] = hour, what, gate
        state["logged"] += 1


@_compiled
def _take_down(tree: Tree, work: Scratch, node: int) -> None:
    if work.down[node]:
        return
    work.down[node], work.stack[0], size = True, node, 1
    while size:
        size -= 1
        node = work.stack[size]
        for edge in range(tree.first_parent[node], tree.first_parent[node + 1]):
            parent = tree.parents[edge]
            work.failed_inputs[parent] += 1
            if not work.down[parent] and work.failed_inputs[parent] >= tree.threshold[parent]:
                work.down[parent], work.stack[size] = True, parent
                size += 1


@_compiled
def _refresh(tree: Tree, work: Scratch, incidents: Records, stay: float, now: float, out: Output) -> None:
    """Work out what is down, where the crew is, which gates can move, and when any of that next changes."""
    state = work.state[0]
    if not state["crew"] and state["arrival"] <= now:
        state["crew"], state["needed_until"] = True, max(state["needed_until"], now + stay)
        _log(state, out, now, ARRIVED, -1)
    elif state["crew"] and state["needed_until"] <= now:
        state["crew"], state["arrival"] = False, np.inf
        _log(state, out, now, LEFT, -1)
    change = state["needed_until"] if state["crew"] else state["arrival"]
    work.down[:], work.failed_inputs[:], state["road_closed_until"] = False, 0, now
    for gate in work.gates:
        gate["share"], gate["searched"] = 1.0, False
    for incident in incidents:
        if incident["start"] > now:
            change = min(change, incident["start"])
        elif incident["end"] > now:
            change = min(change, incident["end"])
            if incident["gate"] >= 0:
                work.gates[incident["gate"]]["share"] *= incident["share"]
            else:
                _take_down(tree, work, incident["node"])
            if incident["node"] == len(work.down) + ROAD:
                state["road_closed_until"] = max(state["road_closed_until"], incident["end"])
    for gate in work.gates:
        gate["able"] = not work.down[gate["node"]] and (state["crew"] or not (gate["local"] or work.down[CONTROL]))
    state["blind"], state["next_change"] = work.down[SENSOR] and not state["crew"], change


@_compiled
def _dispatch(state: Any, delays: Floats, now: float, out: Output) -> None:
    if state["arrival"] == np.inf:
        state["arrival"] = max(now, state["road_closed_until"]) + delays[int(now / WEEK_HOURS) % len(delays)]
        state["next_change"] = min(state["next_change"], state["arrival"])
        out.years[state["run"]]["dispatches"] += 1
        _log(state, out, now, DISPATCHED, -1)


@_compiled
def _search(tree: Tree, work: Scratch, incidents: Records, top: int, delays: Floats, now: float, out: Output) -> None:
    """Find the faults that keep `top` down, and send the crew to those that it can mend."""
    state = work.state[0]
    for node in range(len(work.down) - 1, -1, -1):
        work.blamed[node] = work.down[node] and node == top
        if work.down[node]:
            for edge in range(tree.first_parent[node], tree.first_parent[node + 1]):
                work.blamed[node] |= work.blamed[tree.parents[edge]]
    for incident in incidents:
        active = incident["start"] <= now < incident["end"] and incident["gate"] < 0
        if active and work.blamed[incident["node"]] and incident["found"] > now and incident["repair"] < np.inf:
            _dispatch(state, delays, now, out)
            incident["found"] = now
            incident["end"] = min(incident["end"], max(state["arrival"], now) + incident["repair"])
            state["next_change"] = min(state["next_change"], incident["end"])


@_compiled
def _start(under: Mask, state: Any, incidents: Records, now: float) -> None:
    """A new demand on a gate: each part that it relies on may fail to start. Gates called on one day share the draw."""
    for incident in incidents:
        if incident["countdown"] >= 0 and under[incident["node"]] and now >= incident["asked"] + SPELL_HOURS:
            incident["asked"] = now
            incident["countdown"] -= 1
            if incident["countdown"] == 0:
                incident["start"] = state["next_change"] = now
            elif incident["countdown"] < 0 and incident["found"] > now:
                incident["end"] = state["next_change"] = now


@_inlined
def _operate(
    tree: Tree,
    work: Scratch,
    incidents: Records,
    delays: Floats,
    settings: Any,
    surplus: float,
    target: float,
    now: float,
    out: Output,
) -> None:
    """Share `surplus` among the gates in their order. Stops early if that changes what is down."""
    state = work.state[0]
    for gate in work.gates:
        if not gate["able"]:
            surplus -= gate["opening"] * gate["share"] * work.unit_flows[gate["column"]]
    for index in range(len(work.gates)):
        gate = work.gates[index]
        full = gate["share"] * work.unit_flows[gate["column"]]
        wanted = surplus - max(gate["reserve"] - target, 0.0) * settings["response"]
        wanted += 0.0 if gate["able"] else gate["opening"] * full
        command = 0.0 if wanted <= 0 or full <= 0 else 1.0 if wanted >= full else wanted / full
        if command > DEADBAND:
            idle, gate["called"] = now - gate["called"], now
            if idle > SPELL_HOURS:
                gate["fresh"] = True
                _start(tree.under[index], state, incidents, now)
                if state["next_change"] <= now:
                    return
        cut_off = not gate["able"] and work.down[CONTROL] and not (gate["local"] or state["crew"])
        if gate["fresh"]:
            gate["fresh"] = False
            out.demands[state["run"], index] += 1
            out.failures[state["run"], index] += work.down[gate["node"]] or cut_off
        if gate["able"]:
            gate["command"] = command
            surplus -= command * full
            if gate["refused"]:
                gate["refused"] = False
                _log(state, out, now, MOVES_AGAIN, index)
            continue
        if cut_off or work.down[BLACKOUT]:  # nobody tries the next gate for a fault that plainly stops that one too
            surplus -= (command - gate["opening"]) * full
        if abs(command - gate["opening"]) > DEADBAND and not gate["searched"]:
            gate["searched"] = True
            waiting = cut_off or (gate["local"] and not state["crew"])
            if not gate["refused"] and (cut_off or not waiting):
                gate["refused"] = True
                _log(state, out, now, REFUSED, index)
            if waiting:
                _dispatch(state, delays, now, out)
            if cut_off or not waiting:
                _search(tree, work, incidents, len(work.down) + CONTROL if cut_off else gate["node"], delays, now, out)
            if state["next_change"] <= now:
                return


@_inlined
def _move(work: Scratch, stay: float, now: float, hours: float) -> None:
    """Drive each gate that can move towards its command, and count what each outlet now passes."""
    state = work.state[0]
    work.weights[1:], state["open"] = 0.0, False
    for gate in work.gates:
        if gate["able"]:
            reach = gate["speed"] * hours
            gate["opening"] = min(max(gate["command"], gate["opening"] - reach), gate["opening"] + reach)
        work.weights[gate["column"]] += gate["opening"] * gate["share"]
        work.weights[gate["column"] + 1] += 1 - gate["opening"]
        if gate["opening"] > 0:
            state["open"] = True
            if state["crew"] and gate["able"] and (gate["local"] or work.down[CONTROL] or work.down[SENSOR]):
                state["needed_until"] = max(state["needed_until"], now + stay)


@_inlined
def _indication(plant: Plant, weights: Floats, row: int, half: float) -> float:
    outflow = 0.0
    for outlet in range(len(weights)):
        outflow += weights[outlet] * plant.flows[row, outlet]
    return plant.storage[row] + half * outflow


@_inlined
def _solve(plant: Plant, work: Scratch, row: int, known: float, half: float) -> tuple[int, float]:
    """The storage at which S + half·Q(S) = known, searching from `row`. The end rows extend beyond the table."""
    low, high = _indication(plant, work.weights, row, half), _indication(plant, work.weights, row + 1, half)
    while known > high and row < len(plant.storage) - 2:
        row += 1
        low, high = high, _indication(plant, work.weights, row + 1, half)
    while known < low and row > 0:
        row -= 1
        low, high = _indication(plant, work.weights, row, half), low
    share = (known - low) / (high - low)
    for outlet in range(len(work.weights)):
        below = plant.flows[row, outlet]
        work.unit_flows[outlet] = below + share * (plant.flows[row + 1, outlet] - below)
    return row, plant.storage[row] + share * (plant.storage[row + 1] - plant.storage[row])


@_inlined
def _passing(plant: Plant, work: Scratch) -> tuple[float, float]:
    """The flow through all outlets but the turbines, and the part of it that enters the bypass."""
    total = bypass = 0.0
    for outlet in range(len(work.weights)):
        flow = work.weights[outlet] * work.unit_flows[outlet]
        total += flow
        bypass += flow * plant.bypass[outlet]
    return total, bypass


@_compiled
def _year(
    plant: Plant, tree: Tree, work: Scratch, incidents: Records, delays: Floats, inflow: Floats, out: Output
) -> None:
    state, settings = work.state[0], plant.settings[0]
    run = state["run"]
    year = out.years[run]
    step_hours, response, wet, stay = settings["step"], settings["response"], settings["wet"], settings["stay"]
    storage = highest = lowest = year["start"]
    row, located, surplus, target = 0, False, 0.0, plant.spill_storage[0]
    taken = released = diverted = spilled = 0.0
    _move(work, stay, 0.0, step_hours)
    for step in range(len(inflow)):
        now, end = step * step_hours, (step + 1) * step_hours
        spill = bypass = generated = 0.0
        while now < end:
            if state["next_change"] <= now:
                _refresh(tree, work, incidents, stay, now, out)
            if storage >= settings["alarm"] and state["arrival"] == np.inf:
                _log(state, out, now, ALARM, -1)
                _dispatch(state, delays, now, out)
                _search(tree, work, incidents, len(work.down) + SENSOR, delays, now, out)
                continue
            if storage >= settings["alarm"]:
                state["needed_until"] = max(state["needed_until"], now + stay)
            free = 0.0
            if storage > wet:
                if not located:
                    row, located = _solve(plant, work, row, storage, 0.0)[0], True
                for outlet in range(0, len(work.weights), 2):
                    free += work.weights[outlet] * work.unit_flows[outlet]
            capacity = 0.0 if work.down[TURBINES] else settings["turbines"]
            turbines = min(max(inflow[step] - free + (storage - plant.turbine_storage[step]) * response, 0.0), capacity)
            if not state["blind"]:
                target = plant.spill_storage[step]
                surplus = inflow[step] - free - turbines + (storage - target) * response
                surplus = surplus if surplus > settings["trickle"] else 0.0
            gated = surplus > 0 or state["open"]
            if gated:
                if not located:
                    row, located = _solve(plant, work, row, storage, 0.0)[0], True
                _operate(tree, work, incidents, delays, settings, surplus, target, now, out)
                if state["next_change"] <= now:
                    continue
            until = min(end, state["next_change"])
            hours = until - now
            filled = storage + hours * (inflow[step] - turbines)
            if gated or max(storage, filled) > wet:
                if gated:
                    _move(work, stay, now, hours)
                elif not located:
                    row = _solve(plant, work, row, storage, 0.0)[0]
                before, bypass_before = _passing(plant, work)
                row, storage = _solve(plant, work, row, filled - hours / 2 * before, hours / 2)
                after, bypass_after = _passing(plant, work)
                spill += hours / 2 * (before + after)
                bypass += hours / 2 * (bypass_before + bypass_after)
                located = True
            else:
                storage, located = filled, False
            generated += hours * turbines
            now, lowest = until, min(lowest, storage)
            if storage > highest:
                highest, year["peak_hour"] = storage, now
        taken += inflow[step] * step_hours
        released += generated + spill - bypass
        diverted += bypass
        spilled += spill
        if len(out.river):
            out.river[run, step], out.bypass[run, step] = (generated + spill - bypass) / step_hours, bypass / step_hours
        if len(out.days):
            day = out.days[run, step // settings["steps_per_day"]]
            day["highest"], day["spill"] = max(day["highest"], storage), day["spill"] + spill / 24
            day["open"], day["crew"] = day["open"] or state["open"], day["crew"] or state["arrival"] < np.inf
        if len(out.steps):
            trace = out.steps[step]
            trace["storage"], trace["outflow"], trace["able"] = storage, (generated + spill) / step_hours, 0
            for gate in work.gates:
                trace["able"] += gate["able"]
    year["end"], year["highest"], year["lowest"] = storage, highest, lowest
    year["inflow"], year["river"], year["bypass"], year["spill"] = taken, released, diverted, spilled


@_compiled
def run_years(
    plant: Plant,
    tree: Tree,
    work: Scratch,
    incidents: Records,
    delays: Floats,
    inflow: Floats,
    carried: Mask,
    out: Output,
) -> None:
    """Route each row of `inflow`, which holds the mean of every step. `incidents` are sorted by run, and are updated.

    A year starts at its `start` in `out.years`, or where the one before ended if it is `carried`.
    """
    state, last = work.state[0], 0
    for run in range(len(inflow)):
        first = last
        while last < len(incidents) and incidents[last]["run"] == run:
            last += 1
        if carried[run]:
            out.years[run]["start"] = out.years[run - 1]["end"]
        state["run"], state["next_change"], state["arrival"], state["needed_until"] = run, 0.0, np.inf, 0.0
        state["crew"], work.weights[0] = False, 1.0
        for gate in work.gates:
            gate["opening"], gate["command"], gate["called"] = 0.0, 0.0, -np.inf
            gate["fresh"], gate["refused"] = False, False
        _year(plant, tree, work, incidents[first:last], delays[run], inflow[run], out)
