"""Refuses an address that holds a NUL, which PostgreSQL cannot even search for."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from apps.operations.refusals import refusal


def nul_middleware(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        query = request.META.get("QUERY_STRING", "")
        if "%00" in query or "\x00" in request.path + query:
            return refusal(request, 400, "This address is not valid", "It holds a NUL character.")
        return get_response(request)

    return middleware
