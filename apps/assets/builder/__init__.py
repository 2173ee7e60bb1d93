"""Builds a new site's whole hierarchy from a few answers. Needs no database; docs/new-site.md is the manual."""

from .layout import MAX_GATES, Layout
from .site import DEFAULT_AVAILABILITY_LIMIT, build_site

__all__ = ["DEFAULT_AVAILABILITY_LIMIT", "MAX_GATES", "Layout", "build_site"]
