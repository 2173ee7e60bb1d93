"""OpenAPI schemas from the same annotations that `apps.description.schema` reads, so the two cannot differ."""

import dataclasses
import datetime as dt
import inspect
import types
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from apps.description import schema
from apps.description.scalars import Between, Length, Matches

Schema = dict[str, Any]

_SCALARS: dict[Any, Schema] = {
    str: {"type": "string"},
    float: {"type": "number"},
    int: {"type": "integer"},
    bool: {"type": "boolean"},
    dt.date: {"type": "string", "format": "date"},
    dt.time: {"type": "string", "pattern": r"^\d{1,2}:\d\d(:\d\d)?$"},
    dt.datetime: {"type": "string", "format": "date-time"},
    Any: {},
}
_names: dict[type, str] = {}
_components: dict[str, Schema] = {}


def schema_of(hint: Any) -> Schema:
    origin, args = get_origin(hint), get_args(hint)
    if origin is Annotated:
        bare = schema_of(args[0])
        return bare | {key: value for rule in args[1:] for key, value in _bounds(rule, bare).items()}
    if origin is Literal:
        return {"type": "string", "enum": list(args)}
    if origin in (Union, types.UnionType):
        options = [schema_of(arg) for arg in args if arg is not type(None)]
        either = options[0] if len(options) == 1 and "$ref" not in options[0] else {"anyOf": options}
        return either | ({"nullable": True} if len(options) < len(args) else {})
    if origin is tuple and args[-1] is Ellipsis:
        return {"type": "array", "items": schema_of(args[0])}
    if origin is tuple:
        items = {"anyOf": [schema_of(arg) for arg in dict.fromkeys(args)]}
        return {"type": "array", "items": items, "minItems": len(args), "maxItems": len(args)}
    if origin is Mapping:
        return {"type": "object", "additionalProperties": schema_of(args[1])}
    if hint in _SCALARS:
        return dict(_SCALARS[hint])
    reference = {"$ref": f"#/components/schemas/{_component(hint)}"}
    return {"anyOf": [reference, {"type": "string"}]} if hasattr(hint, "shorthand") else reference


def properties_of(cls: type) -> dict[str, Schema]:
    hints = get_type_hints(cls, include_extras=True)
    found = {}
    for field in dataclasses.fields(cls):
        found[field.name] = schema_of(hints[field.name])
        words = ". ".join(filter(None, (field.metadata.get(key) for key in ("label", "help"))))
        if words and "$ref" not in found[field.name]:
            found[field.name]["description"] = words
        if isinstance(field.default, str | int | float) and "$ref" not in found[field.name]:
            found[field.name]["default"] = field.default
    return found


def add_components(result: Schema, **context: Any) -> Schema:
    """A hook of drf-spectacular's."""
    result.setdefault("components", {}).setdefault("schemas", {}).update(sorted(_components.items()))
    return result


def _component(cls: type) -> str:
    """Its name in the schema. Where two classes share one, the later takes its module's name in front."""
    if cls not in _names:
        name, modules = cls.__name__, cls.__module__.split(".")
        while name in _components:
            name = modules.pop().title().replace("_", "") + name
        _names[cls], _components[name] = name, {}
        required = [key for key, default in schema.field_defaults(cls).items() if default is dataclasses.MISSING]
        text = inspect.cleandoc(cls.__doc__ or "")
        _components[name] = {
            "type": "object",
            **({} if text.startswith(f"{cls.__name__}(") else {"description": text}),
            "properties": properties_of(cls),
            **({"required": required} if required else {}),
        }
    return _names[cls]


def _bounds(rule: Any, bare: Schema) -> Schema:
    if isinstance(rule, Between):
        return {"minimum": rule.low, "maximum": rule.high} | ({"exclusiveMinimum": True} if rule.above else {})
    if isinstance(rule, Length):
        unit = "Items" if bare.get("type") == "array" else "Length"
        return {f"min{unit}": rule.least, f"max{unit}": rule.most}
    return {"pattern": f"^(?:{rule.pattern})$"} if isinstance(rule, Matches) else {}
