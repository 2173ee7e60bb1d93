"""A set-up made ready to run, and the routing of a batch of years down its cascade."""

import datetime as dt
import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apps.description import schema
from apps.description.site import Site
from apps.errors import InputError, within
from apps.reliability.engine.units import Floats, Mask

from . import arrays, kernel
from .dams import Dam
from .draws import Indices
from .faults import Hazards, Wiring, hazards
from .hydraulics import Hydraulics
from .incidents import Cause, Incidents
from .inflows import source_of
from .records import InflowRecord
from .setup import Setup, Work

# Raise it with any change that alters what a seed gives, so that chunks from two releases are never added together.
METHOD_VERSION = 1
PERFECT, TODAY = "perfect", "today"

_LOG_ENTRIES = 50_000


@dataclass(frozen=True)
class Routing:
    """A batch of years at one dam."""

    inflow: Floats
    out: arrays.Output
    incidents: arrays.Records
    causes: list[Cause]


@dataclass(frozen=True)
class DamModel:
    """One dam in one case."""

    dam: Dam
    hydraulics: Hydraulics
    wiring: Wiring
    hazards: Hazards | None
    draws: Incidents

    def route(
        self, runs: Indices, inflow: Floats, *, carried: Mask | None = None, days: bool = False, trace: bool = False
    ) -> Routing:
        """`inflow` has a row of step means for each run. `trace` keeps every step and the log of the last run."""
        plant, count, steps = self.hydraulics.plant, len(runs), inflow.shape[1]
        if inflow.shape != (count, len(plant.spill_storage)):
            raise ValueError(f"the inflow is {inflow.shape}, not {count} runs of {len(plant.spill_storage)} steps")
        gates, nodes, outlets = self.hydraulics.gates.copy(), len(self.wiring.names), len(plant.bypass)
        gates["node"] = self.wiring.gate_nodes
        work = arrays.Scratch(
            state=np.zeros(1, arrays.STATE),
            gates=gates,
            down=np.zeros(nodes, dtype=bool),
            blamed=np.zeros(nodes, dtype=bool),
            failed_inputs=np.zeros(nodes, dtype=np.int64),
            stack=np.zeros(nodes, dtype=np.int64),
            unit_flows=np.zeros(outlets),
            weights=np.zeros(outlets),
        )
        passed_on = count if self.dam.river or self.dam.bypass else 0
        day_count = -(-steps // int(plant.settings["steps_per_day"][0]))
        out = arrays.Output(
            years=np.zeros(count, arrays.YEAR),
            demands=np.zeros((count, len(gates)), dtype=np.int64),
            failures=np.zeros((count, len(gates)), dtype=np.int64),
            days=np.zeros((count if days else 0, day_count), arrays.DAY),
            river=np.empty((passed_on, steps)),
            bypass=np.empty((passed_on, steps)),
            steps=np.zeros(steps if trace else 0, arrays.STEP),
            log=np.zeros(_LOG_ENTRIES if trace else 0, arrays.ENTRY),
        )
        out.years["start"], out.days["highest"] = self.hydraulics.start_storage, -np.inf
        incidents, causes = self.draws.draw(runs)
        carried = np.zeros(count, dtype=bool) if carried is None else carried
        kernel.run_years(plant, self.wiring.tree, work, incidents, self.draws.crew_delays(runs), inflow, carried, out)
        return Routing(inflow, out, incidents, causes)


@dataclass(frozen=True)
class Case:
    code: str
    label: str
    dams: list[DamModel]


class Study:
    """Checks a set-up against its sites and records, or raises `InputError`. Threads may share one."""

    def __init__(
        self, setup: Setup, *, sites: Mapping[str, Site], records: Mapping[str, InflowRecord], as_of: dt.date
    ) -> None:
        self.setup = setup = schema.load(Setup, schema.dump(setup))
        self.as_of, self.step_hours = as_of, setup.step_minutes / 60
        with within("inflow"):
            self.source = source_of(setup, records, as_of)
        self.record = None if setup.inflow.mode == "floods" else records[setup.inflow.record or ""]
        self.synthetic_inflow = setup.inflow.synthetic or bool(self.record and self.record.synthetic)
        self.sites: dict[str, Site] = {}  # by dam
        labels = {PERFECT: "Perfect gates", TODAY: "Today's gates"}
        labels |= {f"repairs-{number}": plan.name for number, plan in enumerate(setup.repairs, start=1)}
        self.cases = [Case(code, label, []) for code, label in labels.items()]
        for dam in setup.dams:
            with within(f"dams, {dam.code}"):
                if dam.site and dam.site not in sites:
                    raise InputError("site", schema.unknown("site", dam.site, sites))
                self._add(dam, sites[dam.site] if dam.site else None)

    def _add(self, dam: Dam, site: Site | None) -> None:
        setup, as_of = self.setup, self.as_of
        hydraulics = Hydraulics(dam, units=setup.units, as_of=as_of, step_hours=self.step_hours)
        wiring, today = Wiring(dam, site, as_of), None
        if site:
            self.sites[dam.code] = site
            today = hazards(site, dam, wiring, as_of, setup.model)
        for case, work in zip(self.cases, [[], [], *self.work_at(dam)], strict=True):
            faults = hazards(site, dam, wiring, as_of, setup.model, work) if site and work else today
            draws = Incidents(dam, wiring, faults, seed=setup.seed, as_of=as_of, perfect=case.code == PERFECT)
            case.dams.append(DamModel(dam, hydraulics, wiring, faults, draws))

    def work_at(self, dam: Dam) -> list[list[Work]]:
        first = self.setup.dams[0].code
        return [[work for work in plan.work if (work.dam or first) == dam.code] for plan in self.setup.repairs]

    @cached_property
    def fingerprint(self) -> str:
        """Changes with any input: the set-up, the date, the sites' records or the inflow record."""
        inputs = schema.dump([METHOD_VERSION, self.as_of, self.setup, self.sites, self.record])
        return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()

    def route(
        self, case: Case, runs: Indices, flows: Floats, *, days: bool = False, trace: bool = False
    ) -> Iterator[tuple[Routing, Floats]]:
        """Each dam in turn, upstream first, with the water that the channels above it took up over each year.

        `runs` must start at the beginning of the source's cycle.
        """
        arriving: dict[str, Floats] = {}
        in_transit = {model.dam.code: np.zeros(len(runs)) for model in case.dams}
        for model in case.dams:
            dam, share = model.dam, self.setup.inflow_share(model.dam)
            inflow = flows if share == 1 else flows * share
            if dam.code in arriving:
                inflow = inflow + arriving.pop(dam.code)
            carried = runs % self.source.cycle > 0
            routing = model.route(runs, inflow, carried=carried, days=days, trace=trace)
            for reach, released in ((dam.river, routing.out.river), (dam.bypass, routing.out.bypass)):
                if reach:
                    delayed, gained = _lagged(released, reach.lag_hours / self.step_hours, carried)
                    arriving[reach.dam] = arriving[reach.dam] + delayed if reach.dam in arriving else delayed
                    in_transit[reach.dam] += gained * self.step_hours
            yield routing, in_transit[dam.code]


def _lagged(flows: Floats, steps: float, carried: Mask) -> tuple[Floats, Floats]:
    """Flows delayed by any number of steps, and how much more the channel holds at the end than at the start.

    The channel starts in steady flow, or as the year before left it.
    """
    whole, part = int(steps), steps % 1
    held = whole + 1
    before = np.where(carried[:, None], np.roll(flows[:, -held:], 1, axis=0), flows[:, :1])
    padded = np.concatenate([before, flows], axis=1)
    delayed = (1 - part) * padded[:, 1 : 1 + flows.shape[1]] + part * padded[:, : flows.shape[1]]
    gained = flows[:, -held:] - before
    return delayed, part * gained[:, 0] + gained[:, 1:].sum(axis=1)
