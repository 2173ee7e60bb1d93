from apps.inspections.selectors import describe
from apps.jobs.kinds import JobKind, Progress, register
from apps.jobs.models import Job
from apps.planning.engine.common import stretch
from apps.planning.engine.rehabilitation import Study, StudyResult, run_study, site_curves
from apps.planning.studies.options import STUDY_OPTIONS
from apps.planning.studies.presenting.report import report
from apps.reliability.engine.assessment import assess
from apps.web.forms import Options


def _run(job: Job, study: Study, progress: Progress) -> StudyResult:
    assert job.site is not None
    site = describe(job.site)
    curves = site_curves(study, site, job.as_of, stretch(progress, 0, 0.3))
    nodes = assess(site, job.as_of, years=0).nodes
    conditions = {code: result.ci_mean for code, result in nodes.items() if result.ci_mean is not None}
    return run_study(study, curves=curves, conditions=conditions, progress=stretch(progress, 0.3, 1))


REHABILITATION = register(
    JobKind(
        name="rehabilitation",
        title="Rehabilitation study",
        inputs=Study,
        result=StudyResult,
        run=_run,
        present=lambda job, study, result: list(report(study, result)),
        actions="studies/actions.html",
        options=lambda site: STUDY_OPTIONS | {"narrative": Options(hidden=True)},  # the report has it already
    )
)
