"""The limits on the rate of requests. Each web process counts for itself, so a refusal costs no query."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from apps.operations.refusals import refusal

ADDRESS_FACTOR = 4  # a dam's staff share one address
SIGN_INS_PER_MINUTE = 120  # from one address; each costs a slow hash
_MOST_COUNTS = 100_000


class RateLimitMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.lock = threading.Lock()
        self.counts: Counter[int] = Counter()
        self.until = 0.0

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if settings.REQUESTS_PER_MINUTE and (seconds := self._wait_seconds(request)):
            return refusal(request, 429, "Too many requests", f"Try again in {seconds} s.", retry_seconds=seconds)
        return self.get_response(request)

    def _wait_seconds(self, request: HttpRequest) -> int:
        now = time.monotonic()
        limits = {hash(key): most for key, most in _limits(request)}
        with self.lock:
            if now >= self.until or len(self.counts) > _MOST_COUNTS:
                self.counts, self.until = Counter(), now + 60
            if any(self.counts[key] >= most for key, most in limits.items()):
                return math.ceil(self.until - now)
            self.counts.update(limits.keys())  # only what is served, so one runaway script spares its neighbours
        return 0


def _limits(request: HttpRequest) -> Iterator[tuple[tuple[str, str], int]]:
    address, most = request.META.get("REMOTE_ADDR", ""), settings.REQUESTS_PER_MINUTE
    credential = request.headers.get("Authorization") or request.COOKIES.get(settings.SESSION_COOKIE_NAME)
    yield ("sender", credential or address), most
    yield ("address", address), most * ADDRESS_FACTOR
    if request.method == "POST" and request.path.startswith("/sign-in/"):
        yield ("sign-in", address), SIGN_INS_PER_MINUTE
