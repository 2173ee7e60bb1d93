"""Answers for when Gatewatch cannot serve a request at all. None of them needs the database."""

import errno
import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from apps.web import request_ids

_RETRY_SECONDS = 10


def refusal(request: HttpRequest, status: int, title: str, text: str, *, retry_seconds: int = 0) -> HttpResponse:
    response: HttpResponse
    if request.path.startswith("/api/v1/"):
        response = JsonResponse({"detail": f"{title}. {text}", "place": "", "cause": ""}, status=status)
    else:
        context = {"title": title, "text": text, "reference": request_ids.current.get()}
        response = HttpResponse(render_to_string("operations/refusal.html", context), status=status)
    if retry_seconds:
        response["Retry-After"] = str(retry_seconds)
    return response


def server_error(request: HttpRequest) -> HttpResponse:
    """An outage is a 503, which tablets and scripts take as a sign to send the same again. A fault is a 500."""
    error = sys.exception()
    if _is_disk_full(error):
        text = "Try again once your administrator has made room."
        return refusal(request, 503, "The server's disk is full", text, retry_seconds=_RETRY_SECONDS)
    if isinstance(error, OperationalError | InterfaceError):
        text = "Try again in a moment. If it lasts, tell your administrator."
        return refusal(request, 503, "The database is not answering", text, retry_seconds=_RETRY_SECONDS)
    text = (
        "Gatewatch could not finish this request, and has logged why. If it keeps happening, tell your administrator."
    )
    return refusal(request, 500, "Something went wrong", text)


def _is_disk_full(error: BaseException | None) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    cause = error and error.__cause__
    return getattr(cause, "sqlite_errorname", "") == "SQLITE_FULL" or getattr(cause, "sqlstate", "") == "53100"
