"""The band of uncertainty around a trend, as a job."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple
from uuid import UUID

from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.scalars import Code
from apps.inspections.selectors import describe
from apps.jobs.kinds import JobKind, Progress, register
from apps.jobs.models import Job
from apps.presentation.blocks import Block
from apps.presentation.charts import Series
from apps.reliability.engine.assessment import Assessment
from apps.reliability.engine.dormancy import Model
from apps.reliability.engine.system import Uncertainty, uncertainty_band
from apps.reliability.engine.system.bands import Spread
from apps.reliability.engine.trend import follow
from apps.reliability.options import question_options
from apps.reliability.presenting.system.bands import BandResult, band_blocks, trend_band
from apps.reliability.questions import Horizon, check_horizon
from apps.web.forms import Options

_FACTOR = "9 draws in 10 lie within this factor of the site's value. 1 samples nothing."


@dataclass(frozen=True, kw_only=True)
class BandInputs:
    """By default the whole site. `years` is the length of the forecast, by default the reference period."""

    node: Code | None = None
    model: Model = "condition"
    years: Horizon | None = None
    uncertainty: Uncertainty = Uncertainty()  # noqa: RUF009 - it is frozen


class CurrentBand(NamedTuple):
    job: UUID
    confidence: float
    trend: tuple[Spread, ...]

    @property
    def series(self) -> Series:
        return trend_band(self.trend, self.confidence)


def current_band(site: Site, node: str) -> CurrentBand | None:
    """The condition model's latest band for the node, unless the site has changed since."""
    runs = Job.objects.filter(site=site, kind=BAND.name, status=Job.Status.DONE, site_revision=site.revision)
    runs = runs.filter(result__band__subject__node=node, result__band__subject__model="condition")
    found = runs.values_list("pk", "inputs__uncertainty__confidence", "result__band__trend").first()
    return found and CurrentBand(found[0], found[1], tuple(schema.load(Spread, each) for each in found[2]))


def _run(job: Job, inputs: BandInputs, progress: Progress) -> BandResult:
    assert job.site
    site, model = describe(job.site), inputs.model
    if inputs.years:
        check_horizon(site, inputs.years)
    band = uncertainty_band(
        site,
        job.as_of,
        node=inputs.node,
        model=model,
        years=inputs.years,
        uncertainty=inputs.uncertainty,
        progress=progress,
    )
    node, means = band.subject.node, []

    def keep(assessment: Assessment) -> None:
        result = assessment.nodes[node]
        means.append(result.mean_unavailability if model == "condition" else result.handbook_mean_unavailability)

    outlook = follow(site, job.as_of, keep=keep, only={each.date for each in band.trend})
    keep(outlook.assessment)
    curve = replace(outlook, assessment=outlook.assessor.assess(inputs.years)).curves(node)[model]
    return BandResult(
        band=band,
        reference_period_years=site.assumptions.reference_period_years,
        availability_limit=site.availability_limit if node == site.hierarchy.root else None,
        assessed=tuple(means),
        days=tuple(curve["days"]),
        unavailability=tuple(curve["unavailability"]),
    )


def _present(job: Job, inputs: BandInputs, result: BandResult) -> Sequence[Block]:
    return list(band_blocks(result))


def _options(site: Site) -> Mapping[str, Options]:
    return question_options(structure_of(site)) | {
        "uncertainty": Options(label="Sampling", section="What is sampled", folded=True),
        "uncertainty.draws": Options(label="Draws", help="More draws give steadier edges, and take longer."),
        "uncertainty.seed": Options(label="Random seed", help="The same seed gives the same band."),
        "uncertainty.confidence": Options(label="Share of the draws inside the band", percent=True),
        "uncertainty.ratings": Options(label="Sample the true CI behind each rating"),
        "uncertainty.drift_factor": Options(label="Error factor of the speed of drift", help=_FACTOR),
        "uncertainty.failure_rate_factor": Options(label="Error factor of handbook failure rates", help=_FACTOR),
        "uncertainty.detection_factor": Options(label="Error factor of what partial tests find", help=_FACTOR),
    }


BAND = register(
    JobKind(
        name="uncertainty-band",
        title="Band of uncertainty",
        inputs=BandInputs,
        result=BandResult,
        run=_run,
        present=_present,
        options=_options,
        actions="reliability/system/band_actions.html",
    )
)
