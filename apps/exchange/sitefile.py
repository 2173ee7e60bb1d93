"""The site file: one site and its whole history as YAML or JSON. Needs no database; docs/site-file.md is the manual."""

import datetime as dt
import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

from apps.description import documents, schema
from apps.description.records import Inspection, Repair
from apps.description.resolution import resolve_site
from apps.description.scalars import show
from apps.description.site import Site, today_in
from apps.description.timeline import repairs_leaving_failures
from apps.errors import InputError

FORMAT = "gatewatch-site/1"


def read_site(content: bytes, *, as_of: dt.date | None = None) -> Site:
    """A checked site from a file's bytes. Dates may run up to today, or up to a later `as_of` for a what-if."""
    return site_from_data(documents.parse(content), as_of=as_of)


def site_from_data(data: object, *, as_of: dt.date | None = None) -> Site:
    if not isinstance(data, Mapping) or "format" not in data:
        raise InputError("format", f"is missing; a site file starts with 'format: {FORMAT}'")
    if not isinstance(data["format"], str) or data["format"].strip() != FORMAT:
        raise InputError("format", f"this release reads '{FORMAT}', not {show(data['format'])}")
    site = schema.load(Site, {key: value for key, value in data.items() if key != "format"})
    return resolve_site(site, today=max(today_in(site.time_zone), as_of or dt.date.min))


def site_to_data(site: Site) -> dict[str, Any]:
    overtaken = {id(repair) for repair, _, _ in repairs_leaving_failures(site)}
    repairs = [replace(repair, predates_finding=True) if id(repair) in overtaken else repair for repair in site.repairs]
    brief = replace(
        site,
        inspections=tuple(_without_usual_tables(site, inspection) for inspection in site.inspections),
        repairs=tuple(_without_usual_tables(site, repair) for repair in repairs),
    )
    return {"format": FORMAT, **schema.dump(brief)}


def write_site(site: Site, *, syntax: Literal["yaml", "json"] = "yaml") -> bytes:
    data = site_to_data(site)
    return (documents.to_yaml(data) if syntax == "yaml" else json.dumps(data, ensure_ascii=False, indent=1)).encode()


def _without_usual_tables(site: Site, record: Inspection | Repair) -> Any:
    """A rating names its table only when that is not the one its component has now."""
    ratings = {}
    for component, by_indicator in record.ratings.items():
        ref = site.hierarchy.nodes[component].table
        usual = site.table_index[ref].ref if ref else None
        ratings[component] = {
            code: replace(rating, table=None) if rating.table == usual else rating
            for code, rating in by_indicator.items()
        }
    return replace(record, ratings=ratings)
