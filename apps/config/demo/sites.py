"""Every site of the demo."""

import datetime as dt

from apps.description.resolution import resolve_site
from apps.description.site import Site

from .stories import STORIES, story_site


def demo_sites(today: dt.date) -> list[Site]:
    """Resolved sites, the same for the same day."""
    return [resolve_site(story_site(code, today), today=today) for code in STORIES]
