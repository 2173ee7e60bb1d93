import os
from dataclasses import replace

from apps.accounts.models import User
from apps.assets.models import Site
from apps.errors import InputError
from apps.inspections.selectors import describe
from apps.jobs.kinds import JobKind, Progress, register
from apps.jobs.models import Job
from apps.reservoirs.engine.results import SimulationResult
from apps.reservoirs.engine.setup import Setup
from apps.reservoirs.options import setup_options
from apps.reservoirs.presenting import report
from apps.reservoirs.selectors import only_of, sources_of

_MOST_THREADS = 4


def _run(job: Job, setup: Setup, progress: Progress) -> SimulationResult:
    progress(0, "Loading the simulation")
    from apps.reservoirs.engine.simulation import simulate  # loads a compiler, which nothing else needs

    sites, inflow = sources_of(setup, job.owner)
    return simulate(
        setup,
        sites={code: describe(site) for code, site in sites.items()},
        records={inflow.code: inflow.record} if inflow else {},
        as_of=job.as_of,
        progress=progress,
        threads=min(os.cpu_count() or 1, _MOST_THREADS),
    )


def _check_one_site(user: User, site: Site, setup: Setup) -> None:
    if not only_of(site, setup, user):
        raise InputError("dams", "this set-up draws on other sites too, so start it as a cascade")


RESERVOIR = register(
    JobKind(
        name="reservoir",
        title="Reservoir simulation",
        inputs=Setup,
        result=SimulationResult,
        run=_run,
        present=lambda job, setup, result: list(report(setup, result)),
        options=lambda site: setup_options(Setup),
        check=_check_one_site,
    )
)
# It belongs to no one site, so those who are limited to some sites see only their own runs.
CASCADE = register(
    replace(
        RESERVOIR,
        name="cascade",
        title="Simulation of a cascade",
        per_site=False,
        check=lambda user, site, setup: sources_of(setup, user),
    )
)
