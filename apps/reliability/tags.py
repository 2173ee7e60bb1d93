"""`wording`, as template filters."""

from django import template

from apps.reliability import wording

register = template.Library()
for _words in (wording.availability, wording.odds, wording.both_ways, wording.number, wording.points):
    register.filter(_words)
for _words_of_setting in (wording.limit, wording.interval):
    register.filter(_words_of_setting)
register.filter(wording.plural)
