"""Codes made from names, so that nobody has to invent one."""

import itertools
from collections.abc import Container

from django.utils.text import slugify

_LONGEST = 72  # leaves room for a number within a code's 80 characters


def code_from(text: str, taken: Container[str], *, fallback: str, words: int = 8) -> str:
    """The first words of `text` as a code that is not `taken`. `fallback` serves a text with no Latin letter."""
    stem = "-".join(slugify(text).split("-")[:words]).strip("-_")
    return free_code(stem or fallback, taken)


def free_code(wanted: str, taken: Container[str]) -> str:
    stem = wanted[:_LONGEST]
    numbered = (f"{stem}-{number}" for number in itertools.count(2))
    return next(code for code in itertools.chain([stem], numbered) if code not in taken)
