"""Template tags for every page."""

import datetime as dt
import json
import zoneinfo
from collections.abc import Iterable
from typing import Any

from django import template
from django.template.loader import get_template
from django.utils.html import format_html_join
from django.utils.safestring import SafeString

from apps.presentation.blocks import Block, Table
from apps.presentation.charts import Chart
from apps.presentation.text import day
from apps.web.tables import rows_html, table_key

register = template.Library()
register.filter(day)


@register.simple_tag(takes_context=True)
def blocks(context: template.RequestContext, shown: Iterable[Block], export: bool = True) -> SafeString:
    """Draw blocks. With `export`, tables get download links, which the view answers with `requested_table`."""
    return format_html_join("\n", "{}", ((block_html(context, each, export),) for each in shown))


@register.simple_tag(takes_context=True, name="draw")
def block_html(context: template.RequestContext, shown: Block, export: bool = True) -> str:
    """Draw one block."""
    values: dict[str, Any] = {"it": shown}
    if isinstance(shown, Chart):
        values["data"] = json.dumps(shown.data(), separators=(",", ":"), allow_nan=False)
    if isinstance(shown, Table):
        values["rows"] = rows_html(shown)
        if export:
            query = context.request.GET.copy()
            query.pop("export", None)
            query["export"] = table_key(shown)
            values["export"] = f"?{query.urlencode()}"
    return get_template(f"web/blocks/{type(shown).__name__.lower()}.html").render(values)


@register.filter
def moment(value: dt.datetime | None, time_zone: str = "UTC") -> str:
    if not value:
        return "–"
    local = value.astimezone(zoneinfo.ZoneInfo(time_zone or "UTC"))
    return f"{day(local)}, {local:%H:%M %Z}"
