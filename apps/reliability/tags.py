"""`wording`, as template filters."""

from django import template

from apps.reliability import wording

register = template.Library()
for name in ("availability", "odds", "both_ways", "number", "points", "limit", "interval", "plural"):
    register.filter(name, getattr(wording, name))
