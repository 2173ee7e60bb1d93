"""The id that ties together a request, its lines in the log, and the tasks that it queued."""

import logging
import re
import time
import uuid
from collections.abc import Callable
from contextvars import ContextVar

from django.http import HttpRequest, HttpResponse

HEADER = "X-Request-ID"

current: ContextVar[str] = ContextVar("request_id", default="-")
logger = logging.getLogger("gatewatch.requests")

_FIT_FOR_A_LOG = re.compile(r"[A-Za-z0-9-]{8,64}")


def request_id_middleware(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Keeps the proxy's id where there is one, so that its log and ours agree."""

    def identified(request: HttpRequest) -> HttpResponse:
        given = request.headers.get(HEADER, "")
        request.META["request_id"] = name = given if _FIT_FOR_A_LOG.fullmatch(given) else uuid.uuid4().hex
        previous, started = current.set(name), time.monotonic()
        try:
            response = get_response(request)
            response[HEADER] = name
            # The route, since a path may hold the secret of a password link or a calendar feed.
            route = f"/{request.resolver_match.route}" if request.resolver_match else "-"
            logger.info(
                "%s %s %s %.0f ms", request.method, route, response.status_code, (time.monotonic() - started) * 1e3
            )
            return response
        finally:
            current.reset(previous)

    return identified


class RequestIdFilter(logging.Filter):
    """Adds the id to a line of the log, and takes a route's `secret` out of it."""

    def filter(self, record: logging.LogRecord) -> bool:
        # Django logs a refusal after the middleware has returned, but then it gives the request.
        request = getattr(record, "request", None)
        record.request_id = getattr(request, "META", {}).get("request_id") or current.get()
        if (match := getattr(request, "resolver_match", None)) and (secret := match.kwargs.get("secret")):
            record.msg, record.args = record.getMessage().replace(secret, "-"), ()
        return True
