"""The demo's sites that come from publications: site files in fixtures/demo/."""

import datetime as dt
from dataclasses import replace

from apps.description.site import Site
from apps.errors import within
from apps.exchange.sitefile import read_site

from .script import DEMO_FIXTURES
from .synthetic import MARGIN

PUBLISHED = ("great-falls", "thesis-tainter-gate", "thesis-dedicated-hoists", "thesis-shared-crane")


def published_site(code: str, today: dt.date) -> Site:
    """The site file, with its inspection's assumed date moved up to the present.

    Left decades back, it would show a real dam as untested ever since, when its records are merely unpublished. The
    thesis's studies have no records, so their tests are planned from the day assessed and never lapse.
    """
    path = DEMO_FIXTURES / f"{code}.yaml"
    with within(path.name):
        site = read_site(path.read_bytes())
    inspections = tuple(
        replace(each, date=today - MARGIN, comment=f"{each.comment} The demo moves it up from {each.date.year}.")
        for each in site.inspections
    )
    return replace(site, inspections=inspections)
