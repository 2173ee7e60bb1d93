"""The speed of the reservoir simulation on the ten-gate Little Long demo: python -m tests.benchmarks.bench_reservoir"""

import argparse
import datetime as dt
import resource
import sys
import time
from dataclasses import replace

import numpy as np

from apps.config.demo.script import Failure, Script
from apps.config.demo.synthetic import synthetic_site
from apps.reservoirs.engine import demo
from apps.reservoirs.engine.simulation import Study, simulate
from tests.reservoirs.engine.plain_loop import plain_peaks

AS_OF = dt.date(2025, 1, 1)
PLAIN_YEARS = 10
STORY = Script(failures=(Failure(years_ago=0, gate="gate-3", cause="gate-3-motor", comment="The motor stalls."),))


def timed(function):
    wall, cpu = time.perf_counter(), time.process_time()
    value = function()
    return value, time.perf_counter() - wall, time.process_time() - cpu


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=100_000)
    years = parser.parse_args().years
    site = synthetic_site(code=demo.SITE_CODE, gates=10, years=10, seed=1, today=AS_OF, script=STORY)
    given = {"sites": {site.code: site}, "records": {demo.RECORD_CODE: demo.little_long_record()}, "as_of": AS_OF}
    setup = replace(demo.little_long_setup(), repairs=(), years=years)

    _, wall, _ = timed(lambda: simulate(replace(setup, years=1), **given))
    print(f"First call, which compiles or loads the loop: {wall:.1f} s")

    result, wall, cpu = timed(lambda: simulate(setup, **given, threads=2))
    routed = years * len(result.dams[0].cases)
    print(f"{years:,} hourly years, perfect and today, two threads: {wall:.1f} s ({cpu:.1f} s CPU)")
    print("  target: 100,000 years in under 120 s")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"Peak memory: {megabytes:.0f} MB (target: under 1,000)")

    study, runs = Study(setup, **given), np.arange(PLAIN_YEARS)
    model, flows = study.cases[1].dams[0], study.source.flows(runs)
    plain, _, plain_cpu = timed(lambda: plain_peaks(model, runs, flows))
    apart = np.abs(model.hydraulics.pool_at(model.route(runs, flows).out.years["highest"]) - plain).max()
    print(
        f"CPU time for one routed year: {1e3 * cpu / routed:.3f} ms, against {1e3 * plain_cpu / PLAIN_YEARS:.0f} ms "
        "for a plain Python loop"
    )
    print(f"  {plain_cpu / PLAIN_YEARS / (cpu / routed):.0f}× (target: 50×); their peak pools differ by {apart:.1g} m")

    weighted = replace(setup, inflow=replace(setup.inflow, mode="floods"), years=years)
    result, wall, cpu = timed(lambda: simulate(weighted, **given, threads=2))
    estimate = result.dams[0].today.overtopping
    print(f"{weighted.years:,} years of weighted floods: {wall:.1f} s ({cpu:.1f} s CPU); {estimate.text}")
    print(f"  relative standard error {estimate.relative_error:.1%} (target: near 1e-4 to 10% in under 60 s)")


if __name__ == "__main__":
    main()
