"""Every site of the demo."""

import datetime as dt

from apps.description.resolution import resolve_site
from apps.description.site import Site

from .published import PUBLISHED, published_site
from .stories import STORIES, story_site


def demo_sites(today: dt.date) -> list[Site]:
    """Resolved sites, the synthetic stories first. The same day always gives the same sites."""
    sites = [*(story_site(code, today) for code in STORIES), *(published_site(code, today) for code in PUBLISHED)]
    return [resolve_site(site, today=today) for site in sites]
