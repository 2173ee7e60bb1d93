"""Changes tried on a copy of a site."""

from apps.accounts.models import User
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.errors import within
from apps.inspections.selectors import describe
from apps.jobs.kinds import JobKind, register
from apps.planning.engine.common import listed, require_in_service, require_tests
from apps.planning.engine.whatif import WhatIfInputs, WhatIfResult, try_changes
from apps.planning.engine.whatif.changes import described
from apps.planning.presenting.whatif import whatif_blocks
from apps.web.forms import Options

from .common import ACTIONS, MODEL, node_choices, site_of, test_choices

WORK = {"repair": "Repair", "replace": "Replace", "twin": "Add a second"}


def _check(user: User, site: Site, inputs: WhatIfInputs) -> None:
    structure = structure_of(site)
    for position, change in enumerate(inputs.changes, start=1):
        with within(f"changes, entry {position}"):
            require_in_service(structure, site.today, "node", filter(None, [change.node]))
            require_tests(structure, "test", filter(None, [change.test]))


def _naming(site: Site, inputs: WhatIfInputs) -> tuple[str, str]:
    structure = structure_of(site)
    return f"What if: {listed((described(structure, change) for change in inputs.changes), 2)}", ""


def _options(site: Site) -> dict[str, Options]:
    return {
        "changes": Options(label="Changes"),
        "changes.kind": Options(label="Change", choices=WORK | {"interval": "Another test interval"}),
        "changes.node": Options(label="Part", choices=node_choices(site, root=True)),
        "changes.states": Options(label="States after the repair"),
        "changes.common_share": Options(label="Shared failures", percent=True),
        "changes.test": Options(label="Test", choices=test_choices(site)),
        "changes.interval_years": Options(label="Interval (years)"),
        "years": Options(
            label="Years to look ahead", blank="The reference period", section="More settings", folded=True
        ),
        "model": MODEL,
        "node": Options(label="Whose availability is shown", choices=node_choices(site), blank="The whole site"),
    }


WHAT_IF = register(
    JobKind(
        name="what-if",
        title="What if",
        inputs=WhatIfInputs,
        result=WhatIfResult,
        run=lambda job, inputs, progress: try_changes(describe(site_of(job)), job.as_of, inputs, progress),
        present=lambda job, inputs, result: list(whatif_blocks(result)),
        options=_options,
        check=_check,
        naming=_naming,
        at_once_seconds=5,
        actions=ACTIONS,
    )
)
