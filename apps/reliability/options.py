"""The labels, help and choices of the fields that ask about a site as a system."""

from apps.description.site import Site as SiteDescription
from apps.reliability.engine.system.structures import STATE_NAMES
from apps.reliability.presenting.system import words
from apps.web.forms import Options


def question_options(structure: SiteDescription) -> dict[str, Options]:
    tree, limit = structure.hierarchy, structure.availability_limit
    return {
        "node": Options(label="Part", choices={code: tree.labels[code] for code in tree.order[1:]}, blank="Whole site"),
        "model": Options(label="Model", choices=words.MODELS),
        "scenario": Options(
            label="Scenario", choices={each.code: each.name for each in structure.scenarios}, blank="Site's own logic"
        ),
        "flow": Options(label="Flow to pass", blank="Design flow"),
        "years": Options(label="Years ahead", blank=f"{structure.assumptions.reference_period_years:g}"),
        "as_of": Options(label="From date", blank="Today"),
        "listed": Options(label="Cut sets to list"),
        "test": Options(label="Test to vary", choices={each.code: each.name for each in structure.tests}),
        "limit": Options(label="Unavailability limit", blank=f"{1 - limit:.9g}" if limit else "Such as 0.001"),
        "efficiencies": Options(
            label="Shares of faults that the test finds",
            help="One curve for each. Separate them with semicolons.",
            percent=True,
            section="Try other tests, repairs and replacements",
            folded=True,
        ),
        "replace_at_age_years": Options(label="Replace at age (years)", blank="As now"),
        "test_hours": Options(label="Hours out of service for each test"),
        "repair_to": Options(
            label="A repair restores it to",
            choices={str(state): f"{state}: {name}" for state, name in enumerate(STATE_NAMES[:-1], start=1)},
            blank="As now",
        ),
        "new": Options(label="Start from a new part"),
    }
