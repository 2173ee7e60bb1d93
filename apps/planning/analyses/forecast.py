"""Where condition is heading, and when replacing a part pays."""

from dataclasses import replace

from apps.accounts.models import User
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.inspections.selectors import describe
from apps.jobs.kinds import JobKind, register
from apps.planning.engine.common import require_in_service
from apps.planning.engine.forecast import (
    ConditionForecast,
    ForecastInputs,
    ReplacementInputs,
    ReplacementResult,
    appraise_replacement,
    forecast_condition,
)
from apps.planning.engine.forecast.hazard import outcomes
from apps.planning.presenting.forecast import forecast_blocks
from apps.planning.presenting.replacement import replacement_blocks
from apps.web.forms import Options

from .common import ACTIONS, node_choices, page_link, site_of

_YEARS = Options(label="Years to look ahead")
_STEP = Options(label="Years between points")


def _check_node(user: User, site: Site, inputs: ForecastInputs | ReplacementInputs) -> None:
    require_in_service(structure_of(site), site.today, "node", filter(None, [inputs.node]))


def _check_replacement(user: User, site: Site, inputs: ReplacementInputs) -> None:
    _check_node(user, site, inputs)
    outcomes(inputs.consequences)


def _named(title: str, site: Site, node: str | None) -> tuple[str, str]:
    return (f"{title}: {structure_of(site).hierarchy.labels[node]}", node) if node else (title, "")


def _forecast_options(site: Site) -> dict[str, Options]:
    return {
        "years": _YEARS,
        "node": Options(label="Part", choices=node_choices(site), blank="The whole site"),
        "step_years": replace(_STEP, section="More settings", folded=True),
        "availability": Options(label="Forecast availability too", help="It gives the year the limit is crossed."),
        "tests_resume": Options(label="Assume that lapsed tests resume"),
    }


def _replacement_options(site: Site) -> dict[str, Options]:
    return {
        "node": Options(label="Part", choices=node_choices(site), blank="The whole site", help="It must be rated."),
        "replacement_cost": Options(label="Cost of replacing it", help="In any one currency."),
        "consequences": Options(
            label="What can follow its failure",
            entry="a branch",
            help="The chances of the branches that follow the same thing must add up to 100%. Costs add along a path. "
            "To carry a branch further, add others that follow it by name.",
        ),
        "consequences.name": Options(label="What happens"),
        "consequences.probability": Options(label="Chance", percent=True),
        "consequences.cost": Options(label="Cost"),
        "consequences.after": Options(label="Follows", blank="The failure itself"),
        "life_years": Options(
            label="Life of the new part (years)", blank="Its design life", section="More settings", folded=True
        ),
        "discount_rate": Options(label="Discount rate", percent=True),
        "years": _YEARS,
        "step_years": _STEP,
    }


FORECAST = register(
    JobKind(
        name="forecast",
        title="Forecast",
        inputs=ForecastInputs,
        result=ConditionForecast,
        run=lambda job, inputs, progress: forecast_condition(describe(site_of(job)), job.as_of, inputs, progress),
        present=lambda job, inputs, result: list(forecast_blocks(result, page_link("node-forecast", site_of(job)))),
        options=_forecast_options,
        check=_check_node,
        naming=lambda site, inputs: _named("Forecast", site, inputs.node),
        actions=ACTIONS,
    )
)
REPLACEMENT = register(
    JobKind(
        name="replacement",
        title="When replacement pays",
        inputs=ReplacementInputs,
        result=ReplacementResult,
        run=lambda job, inputs, progress: appraise_replacement(describe(site_of(job)), job.as_of, inputs, progress),
        present=lambda job, inputs, result: list(replacement_blocks(result)),
        options=_replacement_options,
        check=_check_replacement,
        naming=lambda site, inputs: _named("When replacement pays", site, inputs.node),
        actions=ACTIONS,
    )
)
