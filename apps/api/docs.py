"""The API's reference page, made from its OpenAPI schema. It loads nothing from anywhere else."""

from functools import cache
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.html import format_html, format_html_join
from drf_spectacular.generators import SchemaGenerator

from apps.accounts.access import Request, requires
from apps.api.openapi import Schema


@requires("view")
def api_docs(request: Request) -> HttpResponse:
    return render(request, "api/docs.html", {"origin": request.build_absolute_uri("/")[:-1], **_reference()})


@cache
def _reference() -> dict[str, Any]:
    document = SchemaGenerator().get_schema(public=True)
    groups: dict[str, list[dict[str, Any]]] = {}
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            status, success = next(iter(operation["responses"].items()))
            queries = (each for each in operation.get("parameters", ()) if each["in"] == "query")
            groups.setdefault(operation["tags"][0], []).append(
                {
                    "method": method.upper(),
                    "path": path,
                    "operation": operation,
                    "queries": _fields({each["name"]: each["schema"] for each in queries}),
                    "body": _content(operation.get("requestBody", {})),
                    "answer": format_html("{} {}", status, _content(success)),
                }
            )
    types = [
        {"name": name, "text": each.get("description"), "fields": _fields(each["properties"], each.get("required", ()))}
        for name, each in document["components"]["schemas"].items()
    ]
    return {"groups": groups, "types": types}


def _fields(properties: dict[str, Schema], required: Any = ()) -> list[tuple[str, str, str]]:
    rows = []
    for name, each in properties.items():
        notes = ["Required" * (name in required), each.get("description", "").rstrip(".")]
        notes += [f"From {each['minimum']:g} to {each['maximum']:g}"] if "maximum" in each else []
        notes += [f"Default {str(each['default']).lower()}"] if each.get("default", "") != "" else []
        rows.append((name, _type(each), ". ".join(filter(None, notes))))
    return rows


def _content(part: Schema) -> str:
    return next((_type(each["schema"]) for each in part.get("content", {}).values()), "")


def _type(schema: Schema) -> str:
    if "$ref" in schema:
        return format_html('<a href="#type-{0}">{0}</a>', schema["$ref"].rpartition("/")[2])
    if "anyOf" in schema or "enum" in schema:
        options = [_type(each) for each in schema.get("anyOf", ())] + [f'"{each}"' for each in schema.get("enum", ())]
        return format_html_join(" or ", "{}", ((each,) for each in options))
    if "items" in schema:
        return format_html("list of {}", _type(schema["items"]))
    if "results" in schema.get("properties", {}):
        return format_html("page of {}", _type(schema["properties"]["results"]["items"]))
    if schema.get("additionalProperties"):
        return format_html("map of {}", _type(schema["additionalProperties"]))
    return "file" if schema.get("format") == "binary" else str(schema.get("format", schema.get("type", "any")))
