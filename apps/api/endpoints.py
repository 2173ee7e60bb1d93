"""Makes DRF views, and their OpenAPI, from typed functions.

    @endpoint("POST", "sites/<site>/nodes/", capability="design", status=201)
    def add_node(user: User, site: Site, body: Node) -> Node: ...

A function takes those that it needs of `user`, `site` (one that the user may see), `body` and `query` (dataclasses,
read by `schema`), and the route's other parts. It returns a dataclass, a `Listing`, a `File` or nothing.
"""

import inspect
import io
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import IO, Any, Generic, TypeVar, get_args, get_origin, get_type_hints

from django.contrib.auth.decorators import login_not_required
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.accounts.access import require
from apps.accounts.roles import Capability, roles_with
from apps.api.openapi import Schema, properties_of, schema_of
from apps.api.protocol import Error
from apps.assets.models import Site
from apps.description import schema
from apps.errors import InputError
from apps.web.responses import download

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

Changes = Mapping[str, Any]  # the body of a PATCH: some fields, where null puts one back to its default
Content = IO[bytes]  # a body that is a file, for a function's `content`


@dataclass(frozen=True)
class Listing(Generic[T]):
    """A queryset or a sequence, of which one page is sent. `show` turns a row into a `T`."""

    rows: Any
    show: Callable[[Any], T] = lambda row: row


@dataclass(frozen=True)
class File:
    content: bytes
    name: str
    extension: str


@dataclass(frozen=True)
class Existing(Generic[T]):
    """Answers 200 where the endpoint's 201 would say that something was created."""

    value: T


class _Paging(PageNumberPagination):
    page_size, max_page_size, page_size_query_param = 50, 500, "page_size"


@dataclass(frozen=True)
class Endpoint:
    method: str
    route: str
    function: Callable[..., Any]
    capability: Capability
    status: int
    hints: Mapping[str, Any] = field(default_factory=dict)  # of `body`, `query` and `return`
    name: str = ""
    text: str = ""
    tag: str = ""

    def answer(self, request: Request, parts: dict[str, Any]) -> HttpResponseBase:
        require(request.user, self.capability)  # type: ignore[arg-type]
        arguments = {"user": request.user, **parts}
        if "site" in parts:
            arguments["site"] = get_object_or_404(Site.objects.visible_to(request.user), code=parts["site"])  # type: ignore[arg-type]
        if "query" in self.hints:
            given = {key: value for key, value in request.query_params.items() if key not in ("page", "page_size")}
            lists = (key for key, each in schema.field_defaults(self.hints["query"]).items() if isinstance(each, tuple))
            given |= {key: request.query_params.getlist(key) for key in lists if key in given}  # type: ignore[misc]
            arguments["query"] = schema.load(self.hints["query"], given)
        if "body" in self.hints:
            if not isinstance(request.data, Mapping):
                raise InputError("body", "expected a JSON object")
            raw = self.hints["body"] == Changes
            arguments["body"] = request.data if raw else schema.load(self.hints["body"], request.data)
        if "content" in self.hints:
            arguments["content"] = request.stream or io.BytesIO()
        wanted = inspect.signature(self.function).parameters
        return self._respond(request, self.function(**{name: arguments[name] for name in wanted}))

    def _respond(self, request: Request, result: Any) -> HttpResponseBase:
        if isinstance(result, HttpResponseBase):
            return result
        if isinstance(result, File):
            return download(result.content, result.name, result.extension)
        if isinstance(result, Listing):
            paging = _Paging()
            rows: list[Any] = paging.paginate_queryset(result.rows, request) or []
            return paging.get_paginated_response([schema.dump(result.show(row), defaults=True) for row in rows])
        if isinstance(result, Existing):
            return Response(schema.dump(result.value, defaults=True))
        return Response(schema.dump(result, defaults=True), status=204 if result is None else self.status)

    def documented(self) -> Callable[..., Any]:
        """A method for the view."""

        def method(view: APIView, request: Request, **parts: Any) -> HttpResponseBase:
            return self.answer(request, parts)

        summary, _, more = self.text.partition("\n\n")
        roles = "" if self.capability == "view" else f"For the role of {' or '.join(roles_with(self.capability))}."
        queries = properties_of(self.hints["query"]) if "query" in self.hints else {}
        if get_origin(self.hints["return"]) is Listing:
            queries |= {"page": {"type": "integer", "minimum": 1}, "page_size": {"type": "integer", "minimum": 1}}
        errors = {code: OpenApiResponse(schema_of(Error), text) for code, text in _ERRORS.items()}
        return extend_schema(
            operation_id=self.name,
            summary=summary,
            description=" ".join(filter(None, [" ".join(more.split()), roles])),
            tags=[self.tag],
            parameters=[OpenApiParameter(name, each) for name, each in queries.items()],
            request=self._request(),
            responses={**self._successes(), **errors},
        )(method)

    def _request(self) -> dict[str, Schema] | None:
        if "content" in self.hints:
            return {"application/octet-stream": {"type": "string", "format": "binary"}}
        return {"application/json": schema_of(self.hints["body"])} if "body" in self.hints else None

    def _successes(self) -> dict[Any, Any]:
        returned = self.hints["return"]
        if returned in (None, type(None)):
            return {204: OpenApiResponse(description="Done")}
        if returned in (File, HttpResponseBase):
            return {(200, "*/*"): OpenApiResponse({"type": "string", "format": "binary"}, "The file")}
        if get_origin(returned) is Listing:
            return {200: OpenApiResponse(_page_schema(get_args(returned)[0]), "One page")}
        if any(get_origin(each) is Existing for each in get_args(returned)):
            body = schema_of(get_args(returned)[0])
            return {self.status: OpenApiResponse(body, "Created"), 200: OpenApiResponse(body, "It was there already")}
        return {self.status: OpenApiResponse(schema_of(returned), "Done")}


ENDPOINTS: list[Endpoint] = []

_ERRORS = {
    400: "Bad input",
    401: "No valid token",
    403: "Not for this role",
    404: "Not there, or not to be seen",
    409: "Clashes with what is stored",
}


def endpoint(
    method: str,
    route: str,
    *,
    capability: Capability = "view",
    status: int = 200,
    name: str = "",
    text: str = "",
    hints: Mapping[str, Any] | None = None,
) -> Callable[[F], F]:
    """`name`, `text` and `hints` stand in for the function's own, where one function serves several routes."""

    def register(function: F) -> F:
        known = get_type_hints(function, include_extras=True) | dict(hints or {})
        tag = function.__module__.rpartition(".")[2].replace("_", " ").capitalize()
        words = text or inspect.getdoc(function) or ""
        ENDPOINTS.append(
            Endpoint(method, route, function, capability, status, known, name or function.__name__, words, tag)
        )
        return function

    return register


def url_patterns(prefix: str) -> list[URLPattern]:
    patterns = []
    for route in dict.fromkeys(each.route for each in ENDPOINTS):
        served = [each for each in ENDPOINTS if each.route == route]
        view = type("Resource", (APIView,), {each.method.lower(): each.documented() for each in served}).as_view()  # type: ignore[attr-defined]
        view.endpoints = served
        # DRF does the signing in here, since it also takes tokens.
        typed = re.sub(r"<(\w+)>", r"<str:\1>", route)
        patterns.append(path(prefix + typed, login_not_required(view), name=f"api-{served[0].name}"))
    return patterns


def _page_schema(item: Any) -> Schema:
    link = {"type": "string", "nullable": True}
    results = {"type": "array", "items": schema_of(item)}
    properties = {"count": {"type": "integer"}, "next": link, "previous": link, "results": results}
    return {"type": "object", "properties": properties, "required": list(properties)}
