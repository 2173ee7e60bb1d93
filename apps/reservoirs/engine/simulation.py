"""Simulates a set-up: whole with `simulate`, or on many workers with `Study`, `run_chunk` and `combine`."""

import datetime as dt
import threading
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from apps.description.site import Site
from apps.errors import ConflictError
from apps.reliability.engine.units import Floats, Mask

from . import caveats
from .chunks import Chunk, Progress, Tally, chunk_count, run_chunk
from .estimates import Sample
from .records import InflowRecord
from .results import CaseResult, DamResult, ExceedanceCurve, GateDemand, InputLabel, LevelResult, SimulationResult
from .setup import Setup, labelled_inputs
from .study import METHOD_VERSION, PERFECT, TODAY, Case, Study
from .timelines import timeline
from .units import SYSTEMS, figure

__all__ = ["Chunk", "Progress", "Study", "chunk_count", "combine", "run_chunk", "simulate"]

_WORST_YEARS = 5
_CURVE_POINTS = 40


def simulate(
    setup: Setup,
    *,
    sites: Mapping[str, Site],
    records: Mapping[str, InflowRecord],
    as_of: dt.date,
    progress: Progress | None = None,
    threads: int = 1,
) -> SimulationResult:
    """The twelve months from `as_of`, `setup.years` times over. `sites` and `records` go by the set-up's codes.

    `progress` is only ever called in the caller's thread. The answer does not depend on `threads`.
    """
    report = progress or (lambda share, doing: None)
    report(0, "Assessing the gates")
    study = Study(setup, sites=sites, records=records, as_of=as_of)
    done, stopping = [0.0] * chunk_count(study), threading.Event()

    def run(index: int) -> Chunk:
        def note(share: float, _: str) -> None:
            done[index] = share
            if stopping.is_set():
                raise InterruptedError

        note(0, "")
        chunk = run_chunk(study, index, note)
        done[index] = 1
        return chunk

    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [pool.submit(run, index) for index in range(len(done))]
            for future in futures:
                while True:
                    report(0.98 * sum(done) / len(done), f"Simulating {study.setup.years:,} years")
                    if wait([future], timeout=0.5).done:
                        break
                future.result()
        finally:
            stopping.set()
    report(0.98, "Tracing the worst years")
    result = combine(study, (future.result() for future in futures))
    report(1, "Done")
    return result


def combine(study: Study, chunks: Iterable[Chunk]) -> SimulationResult:
    """The result from every chunk. They may come in any order, and more than once."""
    by_index = {}
    for chunk in chunks:
        if chunk.fingerprint != study.fingerprint:
            raise ConflictError("", "the inputs changed while the simulation ran; start it again")
        by_index[chunk.index] = chunk
    if lacking := set(range(chunk_count(study))) - by_index.keys():
        raise ValueError(f"chunks {sorted(lacking)} have not been run")
    ordered = [by_index[index] for index in sorted(by_index)]
    setup, system = study.setup, SYSTEMS[study.setup.units]
    sample = Sample(setup.years, study.source.masses)
    peak_inflows = np.concatenate([chunk.peak_inflows for chunk in ordered])
    dams = tuple(_dam_result(study, sample, ordered, position) for position in range(len(setup.dams)))
    return SimulationResult(
        name=setup.name,
        as_of=study.as_of,
        units=setup.units,
        pool_unit=system.pool,
        flow_unit=system.flow,
        mode=setup.inflow.mode,
        model=setup.model,
        years=setup.years,
        step_minutes=setup.step_minutes,
        seed=setup.seed,
        method_version=METHOD_VERSION,
        fingerprint=study.fingerprint,
        synthetic=study.synthetic_inflow or any(site.synthetic for site in study.sites.values()),
        dams=dams,
        warnings=tuple(caveats.warnings(study, dams, peak_inflows)),
        notes=tuple(caveats.notes(study, peak_inflows)),
        inputs=tuple(
            InputLabel(name=name, basis=each.basis, source=each.source) for name, each in labelled_inputs(setup)
        ),
        mass_balance_error=max(chunk.mass_balance_error for chunk in ordered),
    )


def _dam_result(study: Study, sample: Sample, chunks: Sequence[Chunk], position: int) -> DamResult:
    dam = study.setup.dams[position]
    tallies = {case.code: [chunk.tallies[row][position] for chunk in chunks] for row, case in enumerate(study.cases)}
    today = _peaks(tallies[TODAY]) > dam.overtopping.pool
    cases = {case.code: _case_result(study, sample, case, position, tallies[case.code], today) for case in study.cases}
    level = f"{figure(dam.overtopping.pool)} {SYSTEMS[study.setup.units].pool}"
    return DamResult(
        code=dam.code,
        name=dam.name,
        overtopping_name=dam.overtopping.name,
        overtopping_pool=dam.overtopping.pool,
        headline=f"A pool above {level} at {dam.name}, with today's gates: {cases[TODAY].overtopping.text}.",
        cases=tuple(cases.values()),
    )


def _peaks(tallies: Sequence[Tally]) -> Floats:
    return np.concatenate([tally.peak_pools for tally in tallies])


def _case_result(
    study: Study, sample: Sample, case: Case, position: int, tallies: Sequence[Tally], today: Mask
) -> CaseResult:
    model, peaks, seasons = case.dams[position], _peaks(tallies), tallies[0].seasons
    assert seasons
    dam = model.dam
    overtopped = peaks > dam.overtopping.pool
    spilling, crew_called = np.zeros((2, len(peaks)), dtype=bool)
    for tally in tallies:
        spilling[list(tally.spilling)] = crew_called[list(tally.crew_called)] = True
    called, demands, failures = np.sum(
        [(each.called, each.demands, each.failures) for each in tallies], axis=0
    ).tolist()
    worst = _worst(peaks, overtopped, sample.weights, 1 if case.code == PERFECT else _WORST_YEARS)
    return CaseResult(
        code=case.code,
        label=case.label,
        overtopping=sample.estimate(overtopped),
        change=None if case.code == TODAY else sample.change(overtopped, today),
        levels=tuple(
            LevelResult(name=level.name, pool=level.pool, exceeded=sample.estimate(peaks > level.pool))
            for level in sorted((*dam.levels, dam.overtopping), key=lambda level: level.pool)
        ),
        highest_pool=float(peaks.max()),
        exceedance=_exceedance(sample, peaks, [level.pool for level in (*dam.levels, dam.overtopping)]),
        seasons=seasons,
        spilling=sample.estimate(spilling),
        gates=tuple(
            GateDemand(
                name=gate.name,
                group=group.name,
                called=min(called[index], 1),
                demands_per_year=demands[index],
                failures_per_year=failures[index],
                availability=1 - failures[index] / demands[index] if demands[index] else None,
            )
            for index, (group, gate) in enumerate(dam.gates)
        ),
        crew_called=sample.estimate(crew_called),
        dispatches_per_year=sum(tally.dispatches for tally in tallies),
        years_above_tables=int((peaks > model.hydraulics.top + 1e-6).sum()),
        years_below_tables=sum(tally.years_below_tables for tally in tallies),
        worst=tuple(timeline(study, case, position, run) for run in worst),
    )


def _worst(peaks: Floats, overtopped: Mask, weights: Floats, count: int) -> list[int]:
    """The highest pool, then the likeliest overtoppings: of weighted floods, the highest are all freak ones."""
    likeliest = np.lexsort((-peaks, -weights * overtopped))[:count]
    return list(dict.fromkeys([int(peaks.argmax()), *likeliest.tolist()]))[:count]


def _exceedance(sample: Sample, peaks: Floats, levels: list[float]) -> ExceedanceCurve:
    """At even steps of pool, at even ratios of rank, which follow the tail, and at the named levels."""
    ranked = np.sort(peaks)[::-1]
    by_rank = ranked[np.geomspace(1, len(ranked), _CURVE_POINTS).astype(np.int64) - 1]
    sampled = np.concatenate([np.linspace(ranked[-1], ranked[0], _CURVE_POINTS), by_rank])
    pools = np.union1d((np.ceil(sampled * 1000) - 1) / 1000, levels)
    pools = pools[pools < ranked[0]]
    estimates = [sample.estimate(peaks > pool) for pool in pools]
    return ExceedanceCurve(
        pools=tuple(pools.tolist()),
        probabilities=tuple(each.value or 0 for each in estimates),
        low=tuple(each.low for each in estimates),
        high=tuple(each.high for each in estimates),
    )
