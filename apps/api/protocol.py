"""How requests are signed and read, and how errors are answered."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import IO, Any

from django.conf import settings
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, negotiation, parsers, views
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import User
from apps.accounts.tokens import user_of_token
from apps.description.documents import check_json_size
from apps.errors import ConflictError, InputError


@dataclass(frozen=True, kw_only=True)
class Error:
    """`detail` is the whole message. For bad input, `place` says where it is and `cause` what is wrong with it."""

    detail: str
    place: str = ""
    cause: str = ""


class TokenAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, None] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        user = user_of_token(secret.strip())
        if user is None:
            raise exceptions.AuthenticationFailed("This token is unknown or has been revoked.")
        return user, None

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class JsonParser(parsers.BaseParser):
    """DRF's own reads a body of any size, and lets one that is nested too deeply crash it."""

    media_type = "application/json"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        content = stream.read(most + 1)
        if len(content) > most:
            raise InputError("body", f"is larger than the limit of {most / 1e6:g} MB")
        check_json_size(content)
        try:
            return json.loads(content)
        except RecursionError:
            raise InputError("body", "is nested too deeply") from None
        except ValueError as error:
            raise InputError("body", f"is not JSON: {error}") from None


class AlwaysJson(negotiation.DefaultContentNegotiation):
    """So that a client that asks for a PDF still gets an error that it can read."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    if not isinstance(error, InputError):
        return views.exception_handler(error, context)
    body = Error(detail=str(error), place=error.place, cause=error.cause)
    return Response(vars(body), status=409 if isinstance(error, ConflictError) else 400)
