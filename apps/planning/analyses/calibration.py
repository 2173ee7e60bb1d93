"""Whether ratings predict the failures that tests find."""

from dataclasses import dataclass

from apps.accounts.models import User
from apps.assets.models import Site
from apps.description.scalars import Code
from apps.errors import InputError
from apps.jobs.kinds import JobKind, Progress, register
from apps.jobs.models import Job
from apps.planning.engine.calibration import CalibrationInputs, CalibrationResult, calibrate
from apps.planning.presenting.calibration import calibration_blocks
from apps.web.forms import Options

from .common import ACTIONS, describe_all, latest_day, recast, visible_sites

OPTIONS = {
    "confidence": Options(label="Confidence of the intervals", percent=True),
    "sites": Options(label="Sites", blank="All", help="With none ticked, all of them."),
}


@dataclass(frozen=True, kw_only=True)
class CalibrationRequest(CalibrationInputs):
    """Without `sites`, all that the user may see."""

    sites: tuple[Code, ...] = ()


def _sites(user: User, inputs: CalibrationRequest) -> list[Site]:
    sites = visible_sites(user, inputs.sites, "sites") if inputs.sites else list(Site.objects.visible_to(user))
    if not sites:
        raise InputError("", "there is no site to calibrate against yet")
    return sites


def _run(job: Job, inputs: CalibrationRequest, progress: Progress) -> CalibrationResult:
    sites = _sites(job.owner, inputs)
    return calibrate(describe_all(sites, progress), latest_day(sites), recast(CalibrationInputs, inputs), progress)


CALIBRATION = register(
    JobKind(
        name="calibration",
        title="Calibration",
        inputs=CalibrationRequest,
        result=CalibrationResult,
        run=_run,
        present=lambda job, inputs, result: list(calibration_blocks(result)),
        per_site=False,
        options=lambda site: OPTIONS,
        check=lambda user, site, inputs: _sites(user, inputs),
        actions=ACTIONS,
    )
)
