"""Which parts are critical, by their worksheets and the site's cut sets."""

from dataclasses import replace

from apps.accounts.models import User
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.inspections.selectors import describe
from apps.jobs.kinds import JobKind, Progress, register
from apps.jobs.models import Job
from apps.planning import worksheets
from apps.planning.engine.criticality import CLASSES, CriticalityInputs, CriticalityResult, assess_criticality
from apps.planning.engine.criticality.analysis import worksheets_for
from apps.planning.engine.criticality.formulas import class_meaning
from apps.planning.presenting.criticality import criticality_blocks
from apps.presentation.blocks import Block, Note
from apps.web.forms import Options

from .common import ACTIONS, MODEL, node_choices, page_link, site_of

CLASS_CHOICES = {name: f"{name}: {class_meaning(name)}" for name in sorted([*CLASSES, "1R4", "2R4"])}
_STALE = Note("Run it again for a current result.", "warning", "A worksheet has changed since this ran.")


def _check(user: User, site: Site, inputs: CriticalityInputs) -> None:
    worksheets_for(structure_of(site), site.today, inputs)


def _run(job: Job, inputs: CriticalityInputs, progress: Progress) -> CriticalityResult:
    """The result's inputs keep the stored worksheets as they were. One given with the job stands in for its own."""
    site = site_of(job)
    description = describe(site)
    present = description.hierarchy.in_service(job.as_of).intersection(description.hierarchy.components)
    stored = [row.description for row in site.worksheets.order_by("component") if row.component in present]
    sheets = {sheet.component: sheet for sheet in (*stored, *inputs.worksheets)}
    return assess_criticality(description, job.as_of, replace(inputs, worksheets=tuple(sheets.values())), progress)


def _present(job: Job, inputs: CriticalityInputs, result: CriticalityResult) -> list[Block]:
    blocks = criticality_blocks(result, page_link("worksheet", site_of(job)))
    return [*([_STALE] if worksheets.changed_since(job) else []), *blocks]


def _options(site: Site) -> dict[str, Options]:
    nodes = node_choices(site, root=True)
    part = Options(label="Part", choices=nodes)
    return {
        "hours": Options(label="Hours analysed", help="The report uses 1,000."),
        "model": replace(MODEL, label="Model for the rates", help="Where a worksheet gives no rate."),
        "confidence": Options(label="Confidence of a rate from zero failures", percent=True),
        "worksheets": Options(label="Worksheets", hidden=True, blank="Those of the site"),
        "classes": Options(
            label="Classes of your own",
            entry="a class",
            help="In the place of those proposed from the cut sets.",
            section="Classes and weights",
            folded=True,
        ),
        "classes.key": part,
        "classes.value": Options(label="Class", choices=CLASS_CHOICES),
        "weights": Options(label="Weights for the roll-up", entry="a weight", blank="Those of the hierarchy"),
        "weights.key": part,
        "weights.value": Options(label="Weight"),
        "gates": Options(
            label="Parts whose loss is class 1",
            choices=nodes,
            blank="The site and its gates",
            help="With none ticked, the site and the gates of its scenarios.",
        ),
        "functions": Options(
            label="Parts whose loss is class 2",
            choices=nodes,
            blank="The groups that are not essential",
            help="With none ticked, the groups that are not essential.",
        ),
        "pools": Options(
            label="Pool levels",
            entry="a pool level",
            help="To compare this site with others by relative risk.",
            section="Relative risk",
            folded=True,
        ),
        "pools.name": Options(label="Pool"),
        "pools.probability": Options(label="Chance of the pool", percent=True),
        "pools.failure_probability": Options(label="Chance of failure at it", percent=True),
        "pools.damage": Options(label="Damage"),
    }


CRITICALITY = register(
    JobKind(
        name="criticality",
        title="Criticality",
        inputs=CriticalityInputs,
        result=CriticalityResult,
        run=_run,
        present=_present,
        options=_options,
        check=_check,
        actions=ACTIONS,
    )
)
