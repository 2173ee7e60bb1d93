"""A site as a device stores it. An older app may ask, so keys are added and never changed."""

from typing import Any

from django.db.models import Max, OuterRef, QuerySet, Subquery

from apps.assets.models import Site
from apps.description import schema
from apps.description.severity import is_failed, severity
from apps.description.site import Assumptions
from apps.description.site import Site as SiteDescription
from apps.description.tables import Table
from apps.inspections.field.findings import Finding, recent_findings, recent_photos
from apps.inspections.field.models import Photo
from apps.inspections.selectors import describe

FORMAT = 1


def stamps(sites: QuerySet[Site]) -> dict[Site, str]:
    """For each site, a text that changes whenever its pack would."""
    newest = Photo.objects.filter(site=OuterRef("pk")).order_by().values("site").annotate(last=Max("pk")).values("last")
    return {site: f"{site.revision} {site.photo} {site.today}" for site in sites.annotate(photo=Subquery(newest))}


def site_pack(stored: Site) -> dict[str, Any]:
    stamp = stamps(Site.objects.filter(pk=stored.pk))[stored]  # taken first, so a write meanwhile makes it stale
    site = describe(stored)
    present = site.hierarchy.in_service(stored.today)
    nodes = [_node(site, code) for code in site.hierarchy.order if code in present]
    findings = {code: trails for code, trails in recent_findings(site).items() if code in present}
    refs = {node["table"] for node in nodes if node["table"]}
    refs |= {each.rating.table for trails in findings.values() for trail in trails.values() for each in trail}
    return {
        "format": FORMAT,
        "code": site.code,
        "name": site.name,
        "synthetic": site.synthetic,
        "time_zone": site.time_zone,
        "structure_version": stored.structure_version,
        "revision": stored.revision,
        "stamp": stamp,
        "red_flag_ci": site.assumptions.red_flag_ci,
        "design_life_ci": site.assumptions.design_life_ci,
        "nodes": nodes,
        "tables": {ref: _table(site.table_index[ref], site.assumptions) for ref in sorted(refs)},
        "tests": [{"code": each.code, "name": each.name, "scope": each.scope} for each in site.tests],
        "findings": {
            component: {code: [_finding(each) for each in trail] for code, trail in trails.items()}
            for component, trails in findings.items()
        },
        "photos": [
            {
                "id": each.uid,
                "component": each.component,
                "indicator": each.indicator,
                "caption": each.caption,
                "date": on,
            }
            for each, on in recent_photos(stored, site)
        ],
    }


def _node(site: SiteDescription, code: str) -> dict[str, Any]:
    node = site.hierarchy.nodes[code]
    return {
        "code": code,
        "name": node.name,
        "label": site.hierarchy.labels[code],
        "parent": node.parent,
        "table": node.table and site.table_index[node.table].ref,
        "depends_on": node.depends_on,
        "life_years": node.design_life_years or site.assumptions.design_life_years,
    }


def _table(table: Table, assumptions: Assumptions) -> dict[str, Any]:
    indicators = [
        {
            "code": indicator.code,
            "name": indicator.name,
            "weight": indicator.weight,
            "states": [
                {
                    "code": state.code,
                    "text": state.label,
                    "ci": state.ci,
                    "failed": is_failed(state, assumptions),
                    "severity": severity(state, assumptions)[1],
                }
                for state in indicator.states
            ],
        }
        for indicator in table.indicators
    ]
    return {"code": table.code, "version": table.version, "function": table.function, "indicators": indicators}


def _finding(finding: Finding) -> dict[str, Any]:
    data = schema.dump(finding)
    return data.pop("rating") | data
