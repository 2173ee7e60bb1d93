"""A run in pieces that any worker can compute, in any order and as often as it takes, with the same outcome."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from apps.reliability.engine.units import Floats

from .arrays import Records
from .estimates import Sample, weighted_quantiles
from .hydraulics import Hydraulics
from .results import Band, Seasons, Series
from .study import Routing, Study
from .units import HOURS

Progress = Callable[[float, str], None]  # the share done, and what is being done; it may raise to cancel

_CHUNK_YEARS = 2000
_BATCH_STEPS = 2_000_000  # routed at once; 16 MB an array


@dataclass(frozen=True, kw_only=True)
class Tally:
    """One dam in one case. Sums over years are weighted, so that those of all chunks add up to a yearly mean."""

    peak_pools: Series
    spilling: tuple[int, ...]  # the years, counted from the start of the whole run
    crew_called: tuple[int, ...]
    dispatches: float
    called: Series  # for each gate
    demands: Series
    failures: Series
    years_below_tables: int
    seasons: Seasons | None = None  # the first chunk's alone


@dataclass(frozen=True, kw_only=True)
class Chunk:
    fingerprint: str
    index: int
    peak_inflows: Series
    tallies: tuple[tuple[Tally, ...], ...]  # by case, then by dam
    mass_balance_error: float


def chunk_count(study: Study) -> int:
    return -(-study.setup.years // _whole_cycles(study, _CHUNK_YEARS))


def run_chunk(study: Study, index: int, progress: Progress | None = None) -> Chunk:
    """Chunk `index`, from 0 to `chunk_count(study) - 1`. `progress` gets the share of this chunk."""
    if not 0 <= index < chunk_count(study):
        raise ValueError(f"there is no chunk {index}")
    size = _whole_cycles(study, _CHUNK_YEARS)
    first, last = index * size, min((index + 1) * size, study.setup.years)
    batch = _whole_cycles(study, int(_BATCH_STEPS * study.step_hours / HOURS))
    tallies = [[_Tallying(model.hydraulics) for model in case.dams] for case in study.cases]
    peak_inflows, error = [], 0.0
    for start in range(first, last, batch):
        runs = np.arange(start, min(start + batch, last))
        flows = study.source.flows(runs)
        peak_inflows.append(flows.max(axis=1))
        entering = flows.sum(axis=1) * study.step_hours
        for case, by_dam in zip(study.cases, tallies, strict=True):
            if progress:
                progress((start - first) / (last - first), f"Simulating years {first + 1:,} to {last:,}")
            balance = _Balance()
            routings = study.route(case, runs, flows, days=index == 0)
            for model, tally, (routing, in_transit) in zip(case.dams, by_dam, routings, strict=True):
                tally.add(routing)
                years, dam = routing.out.years, model.dam
                leaving = sum(years[name] for name in ("river", "bypass") if getattr(dam, name) is None)
                balance.add(years, entering * study.setup.inflow_share(dam) - leaving - in_transit)
            error = max(error, balance.error)
    weights = Sample(study.setup.years, study.source.masses).weights[first:last]
    return Chunk(
        fingerprint=study.fingerprint,
        index=index,
        peak_inflows=series(np.concatenate(peak_inflows)),
        tallies=tuple(tuple(tally.total(first, weights, study) for tally in by_dam) for by_dam in tallies),
        mass_balance_error=error,
    )


def series(values: Floats, places: int = 4) -> Series:
    return tuple(np.round(values, places).tolist())


def _whole_cycles(study: Study, years: int) -> int:
    return max(years // study.source.cycle, 1) * study.source.cycle


class _Balance:
    """Inflow less outflow against the change in storage, at each dam and over the cascade with its channels."""

    def __init__(self) -> None:
        self._worst_dam = 0.0
        self._unexplained: Floats | float = 0.0
        self._water: Floats | float = 1e-300

    def add(self, years: Records, kept: Floats) -> None:
        stored = years["end"] - years["start"]
        water = np.maximum(years["inflow"] + np.abs(years["start"]) + years["spill"], 1e-300)
        lost = years["inflow"] - years["river"] - years["bypass"] - stored
        self._worst_dam = max(self._worst_dam, float(np.abs(lost / water).max()))
        self._unexplained = self._unexplained + kept - stored
        self._water = np.maximum(self._water, water)

    @property
    def error(self) -> float:
        return max(self._worst_dam, float(np.max(np.abs(self._unexplained / self._water))))


class _Tallying:
    def __init__(self, hydraulics: Hydraulics) -> None:
        self._hydraulics = hydraulics
        self._batches: list[tuple[Records, ...]] = []

    def add(self, routing: Routing) -> None:
        out = routing.out
        self._batches.append((out.years, out.demands, out.failures, out.days))

    def total(self, first: int, weights: Floats, study: Study) -> Tally:
        years, demands, failures, days = (np.concatenate(each) for each in zip(*self._batches, strict=True))
        self._batches.clear()
        hydraulics = self._hydraulics

        def by_gate(counts: Records) -> Series:
            return tuple((counts * weights[:, None]).sum(axis=0).tolist())

        return Tally(
            peak_pools=series(hydraulics.pool_at(years["highest"]), 6),
            spilling=tuple((first + np.flatnonzero(years["spill"] > 1e-9 * years["inflow"])).tolist()),
            crew_called=tuple((first + np.flatnonzero(years["dispatches"])).tolist()),
            dispatches=float((years["dispatches"] * weights).sum()),
            called=by_gate(demands > 0),
            demands=by_gate(demands),
            failures=by_gate(failures),
            years_below_tables=int((hydraulics.pool_at(years["lowest"]) < hydraulics.bottom - 1e-6).sum()),
            seasons=self._seasons(days, Sample(len(days), study.source.masses).weights) if len(days) else None,
        )

    def _seasons(self, days: Records, weights: Floats) -> Seasons:
        def mean(values: Records) -> Floats:
            return (values * weights[:, None]).sum(axis=0)

        def band(values: Floats) -> Band:
            p5, p25, median, p75, p95 = map(series, weighted_quantiles(values, weights, [0.05, 0.25, 0.5, 0.75, 0.95]))
            average, highest = series(mean(values)), series(values.max(axis=0))
            return Band(p5=p5, p25=p25, median=median, p75=p75, p95=p95, mean=average, highest=highest)

        return Seasons(
            years=len(days),
            pool=band(self._hydraulics.pool_at(days["highest"])),
            spill=band(days["spill"]),
            gates_open=series(mean(days["open"]), 6),
            crew_out=series(mean(days["crew"]), 6),
        )
