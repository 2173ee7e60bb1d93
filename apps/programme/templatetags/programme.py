"""What the programme shows on the pages of packages that may not import it."""

from typing import Any

from django import template

from apps.inspections.models import Record
from apps.programme.compliance.selectors import reporting_notice
from apps.programme.models import Deficiency

register = template.Library()


@register.simple_tag
def consequences_of(record: Record) -> dict[str, Any]:
    counts = record.status != Record.Status.DRAFT and not record.superseded and not record.withdrawn
    return {
        "notice": reporting_notice(record.site) if counts and record.passed is False else "",
        "deficiencies": list(Deficiency.objects.filter(record=record).select_related("site").order_by("number")),
    }
