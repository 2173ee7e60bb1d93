"""CPU time and peak memory of rehabilitation studies, on the synthetic demo's components."""

import datetime as dt
import time
import tracemalloc
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from apps.config.demo.stories import story_site
from apps.config.demo.synthetic import synthetic_site
from apps.planning.engine.rehabilitation import demo_study, run_study, site_curves
from apps.planning.engine.rehabilitation.limit_state.simulation import simulate

TODAY = dt.date(2026, 6, 1)
TRIALS, YEARS, COMPONENTS = 50_000, 50, 20


def report(label, figure, unit, limit):
    print(f"{label:<68}{figure:7.2f} {unit:<6} target: under {limit}   {'met' if figure < limit else 'MISSED'}")


def cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def simulation(limit_state, **changes):
    return lambda: simulate(replace(limit_state, **changes), years=YEARS, random=np.random.default_rng(1))


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    study, site = demo_study(TODAY), story_site("alder-creek", TODAY)
    for component in (each for each in study.components if each.limit_state):
        for method in ("latin-hypercube", "monte-carlo"):
            seconds = cpu_seconds(simulation(component.limit_state, trials=TRIALS, sampling=method))
            report(f"{component.name}: {TRIALS:,} trials over {YEARS} years, {method}", seconds, "s CPU", 2)
        few, many = (peak_megabytes(simulation(component.limit_state, trials=each)) for each in (TRIALS, 10 * TRIALS))
        report(
            f"{component.name}: memory at ten times the trials ({few:.2f} to {many:.2f} MB)", many / few, "times", 1.5
        )

    parts = enumerate(islice(cycle(study.components), COMPONENTS))
    large = replace(
        study, components=tuple(replace(each, code=f"part-{at}", node=each.code) for at, each in parts), risk=None
    )
    seconds = cpu_seconds(lambda: run_study(large, curves=site_curves(large, site, TODAY)))
    report(f"{COMPONENTS} components of all sources: hazards, sweeps, checks, sensitivity", seconds, "s CPU", 5)
    site = synthetic_site(code="ten", gates=10, years=30, seed=1, today=TODAY, generator_runs_per_year=12)
    nodes = [code for code in site.hierarchy.components if site.hierarchy.nodes[code].table][::7]
    parts = (replace(each, source="condition", node=node) for each, node in zip(large.components, nodes, strict=False))
    rated = replace(large, components=tuple(parts))
    seconds = cpu_seconds(lambda: run_study(rated, curves=site_curves(rated, site, TODAY)))
    report(
        f"{len(rated.components)} condition forecasts of a ten-gate site with 30 years of records", seconds, "s CPU", 5
    )


if __name__ == "__main__":
    main()
