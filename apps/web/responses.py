"""Paging, downloads and uploads."""

import re
from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse
from django.utils.http import content_disposition_header

from apps.errors import InputError

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "ics": "text/calendar; charset=utf-8",
    "json": "application/json",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "xml": "application/xml",
    "yaml": "application/yaml; charset=utf-8",
    "zip": "application/zip",
}


def paginate(request: HttpRequest, rows: Any, size: int = 50) -> Page[Any]:
    """The page that `?page=` asks for. `web/pager.html` draws its links."""
    return Paginator(rows, size).get_page(request.GET.get("page"))


def file_name(name: str, extension: str) -> str:
    """A name that is safe in a header and on any disk, whatever a user called the thing."""
    words = re.findall(r"\w+", name.lower())
    return f"{'-'.join(words)[:100] or 'gatewatch'}.{extension}"


def download(content: bytes, name: str, extension: str) -> HttpResponse:
    response = HttpResponse(content, content_type=CONTENT_TYPES[extension])
    response["Content-Disposition"] = content_disposition_header(True, file_name(name, extension)) or ""
    response["Cache-Control"] = "private, no-store"
    return response


def uploaded(request: HttpRequest, field: str = "file", *, most_bytes: int) -> tuple[str, bytes]:
    """An uploaded file's name and content."""
    file = request.FILES.get(field)
    if file is None:
        raise InputError(field, "choose a file")
    name = file.name or field
    if (file.size or 0) > most_bytes:
        raise InputError(name, f"is larger than the limit of {most_bytes / 1e6:g} MB")
    return name, file.read()
