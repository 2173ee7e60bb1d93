"""The simulation as a plain Python loop, written apart from the compiled one: its check, and the benchmark's peer.

It takes the drawn inflows and incidents as given. It knows weirs but no rating tables, no failures to start, and no
ungated outlets.
"""

import math
from bisect import bisect_right

from apps.reservoirs.engine import faults


class PlainYear:
    def __init__(self, model, incidents, delays):
        dam, self.index, self.tree = model.dam, model.wiring.index, model.wiring.tree
        self.dam, self.delays, self.tops = dam, list(delays), model.wiring.gate_nodes
        self.incidents = [dict(zip(incidents.dtype.names, row, strict=True)) for row in incidents.tolist()]
        self.levels = [point.pool for point in dam.storage.points]
        self.volumes = [point.storage / 3600 for point in dam.storage.points]
        self.groups = [group for group, _ in dam.gates]
        first, parents = self.tree.first_parent.tolist(), self.tree.parents.tolist()
        self.parents = [parents[first[node] : first[node + 1]] for node in range(len(first) - 1)]
        self.thresholds = self.tree.threshold.tolist()
        self.plant = model.hydraulics.plant
        self.openings = [0.0] * len(self.groups)
        self.arrival, self.needed, self.next_change = math.inf, 0.0, 0.0
        self.crew = False

    def pool(self, volume):
        return _line(volume, self.volumes, self.levels)

    def refresh(self, now):
        if not self.crew and self.arrival <= now:
            self.crew, self.needed = True, max(self.needed, now + self.dam.crew.stay_hours)
        elif self.crew and self.needed <= now:
            self.crew, self.arrival = False, math.inf
        self.active = [each for each in self.incidents if each["start"] <= now < each["end"]]
        self.shares, counts = [1.0] * len(self.groups), [0] * len(self.parents)
        self.down = {each["node"] for each in self.active if each["gate"] < 0}
        for each in self.active:
            if each["gate"] >= 0:
                self.shares[each["gate"]] *= each["share"]
        for node, parents in enumerate(self.parents):
            if node in self.down or counts[node] >= self.thresholds[node]:
                self.down.add(node)
                for parent in parents:
                    counts[parent] += 1
        times = [time for each in self.incidents for time in (each["start"], each["end"]) if time > now]
        self.next_change = min([*times, self.needed if self.crew else self.arrival])

    def is_down(self, name):
        return self.index[name] in self.down

    def call_crew(self, now):
        if self.arrival == math.inf:
            sets_out = max([now, *(each["end"] for each in self.active if each["node"] == self.index[faults.ROAD])])
            self.arrival = sets_out + self.delays[int(now / 168)]
            self.next_change = min(self.next_change, self.arrival)

    def leads_to(self, node, top):
        return node in self.down and (node == top or any(self.leads_to(each, top) for each in self.parents[node]))

    def find_faults(self, top, now):
        for each in self.active:
            if each["found"] > now and each["repair"] < math.inf and self.leads_to(each["node"], top):
                self.call_crew(now)
                each["found"], each["end"] = now, min(each["end"], max(self.arrival, now) + each["repair"])
                self.next_change = min(self.next_change, each["end"])

    def spill(self, pool):
        return sum(
            opening * share * _weir(group.rating, pool) + (1 - opening) * _weir(group.overflow, pool)
            for group, opening, share in zip(self.groups, self.openings, self.shares, strict=True)
        )

    def commands(self, surplus, pool, target, now):
        """Each gate's command, or None where it cannot move."""
        remote = not self.is_down(faults.CONTROL)
        reachable = [self.crew or (remote and group.control == "remote") for group in self.groups]
        able = [near and top not in self.down for near, top in zip(reachable, self.tops, strict=True)]
        fulls = [share * _weir(group.rating, pool) for share, group in zip(self.shares, self.groups, strict=True)]
        surplus -= sum(full * opening for full, opening, can in zip(fulls, self.openings, able, strict=True) if not can)
        commands = []
        for gate, group in enumerate(self.groups):
            wanted, full, opening = surplus, fulls[gate], self.openings[gate]
            if group.above_pool is not None:
                wanted -= (
                    max(_line(group.above_pool, self.levels, self.volumes) - target, 0) / self.dam.rule.response_hours
                )
            command = min(max((wanted + (0 if able[gate] else opening * full)) / full, 0), 1)
            commands.append(command if able[gate] else None)
            cut_off = not reachable[gate] and group.control == "remote"
            if able[gate]:
                surplus -= command * full
                continue
            if cut_off or self.is_down(faults.BLACKOUT):
                surplus -= (command - opening) * full
            if abs(command - opening) > 0.01:
                if reachable[gate]:
                    self.find_faults(self.tops[gate], now)
                else:
                    self.call_crew(now)
        return commands

    def peak_pool(self, inflows, volume):
        dam = self.dam
        targets, floors = self.plant.spill_storage.tolist(), self.plant.turbine_storage.tolist()
        peak = pool = self.pool(volume)
        for hour, inflow in enumerate(inflows):
            now = float(hour)
            while now < hour + 1:
                if self.next_change <= now:
                    self.refresh(now)
                if pool >= dam.crew.alarm_pool:
                    self.call_crew(now)
                    self.needed = max(self.needed, now + dam.crew.stay_hours)
                over = sum(
                    (1 - x) * _weir(group.overflow, pool) for x, group in zip(self.openings, self.groups, strict=True)
                )
                wanted = inflow - over + (volume - floors[hour]) / dam.rule.response_hours
                turbines = 0 if self.is_down(faults.TURBINES) else min(max(wanted, 0), dam.turbines.flow)
                if self.crew or not self.is_down(faults.SENSOR):
                    target = targets[hour]
                    surplus = inflow - over - turbines + (volume - target) / dam.rule.response_hours
                commands = self.commands(surplus, pool, target, now)
                until = min(hour + 1, self.next_change)
                for gate, (command, group) in enumerate(zip(commands, self.groups, strict=True)):
                    if command is not None:
                        reach, opening = (until - now) * 60 / group.travel_minutes, self.openings[gate]
                        self.openings[gate] = opening = min(max(command, opening - reach), opening + reach)
                        by_hand = (
                            group.control == "local" or self.is_down(faults.CONTROL) or self.is_down(faults.SENSOR)
                        )
                        if self.crew and opening > 0 and by_hand:
                            self.needed = max(self.needed, now + dam.crew.stay_hours)
                before = after = self.spill(pool)
                while True:
                    filled = volume + (until - now) * (inflow - turbines - (before + after) / 2)
                    pool = self.pool(filled)
                    guess, after = after, self.spill(pool)
                    if abs(after - guess) < 1e-3:
                        break
                now, volume, peak = until, filled, max(peak, pool)
        return peak


def plain_peaks(model, runs, flows):
    incidents, _ = model.draws.draw(runs)
    delays = model.draws.crew_delays(runs)
    years = (PlainYear(model, incidents[incidents["run"] == row], delays[row].tolist()) for row in range(len(runs)))
    return [
        year.peak_pool(row.tolist(), model.hydraulics.start_storage) for year, row in zip(years, flows, strict=True)
    ]


def _weir(rating, pool):
    weir = rating.weir
    return weir.coefficient * weir.width * (pool - weir.crest) ** 1.5 if pool > weir.crest else 0.0


def _line(x, xs, ys):
    row = bisect_right(xs, x, 1, len(xs) - 1) - 1
    return ys[row] + (x - xs[row]) * (ys[row + 1] - ys[row]) / (xs[row + 1] - xs[row])
