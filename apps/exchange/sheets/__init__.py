"""A site's hierarchy, tables and records as spreadsheets. Needs no database; docs/spreadsheets.md is the manual."""

from apps.exchange.sheets.kinds import (
    KINDS,
    RECORD_KINDS,
    Format,
    export_dams,
    export_sheet,
    read_sheet,
    template_sheets,
    write_sheets,
)
from apps.exchange.sheets.nid import Dam
from apps.exchange.sheets.preview import Preview

__all__ = [
    "KINDS",
    "RECORD_KINDS",
    "Dam",
    "Format",
    "Preview",
    "export_dams",
    "export_sheet",
    "read_sheet",
    "template_sheets",
    "write_sheets",
]
