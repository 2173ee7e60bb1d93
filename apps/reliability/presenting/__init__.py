"""Assessments as blocks, for pages and reports alike. A `Link` gives the address of a node's page, or nothing."""

from collections.abc import Callable

Link = Callable[[str], str]


def no_link(code: str) -> str:
    return ""
