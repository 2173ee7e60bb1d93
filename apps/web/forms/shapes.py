"""What a type annotation asks of a form: a value, a list, or a group of fields."""

import dataclasses
import datetime as dt
import types
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from apps.description import schema
from apps.description.scalars import Length

from .options import Options

Kind = Literal["value", "values", "group", "tuple", "list", "mapping"]
_INPUTS = {float: "number", int: "number", bool: "checkbox", dt.date: "date", dt.time: "time"}
_LONG_TEXT = 1000
_MOST_COLUMNS = 3


@dataclass(frozen=True)
class Shape:
    """A "values" is a list of single values in one control. A "list" or "mapping" repeats its one part."""

    kind: Kind
    hint: Any
    options: Options
    input: str = "text"
    optional: bool = False
    default: Any = None  # as plain data
    required: bool = False
    parts: Mapping[str, "Shape"] = field(default_factory=dict)

    @property
    def entry(self) -> "Shape":
        return self.parts[""]

    @cached_property
    def tabular(self) -> bool:
        """Whether a list's entries are short enough to be the rows of a table."""
        parts = [each for each in self.entry.parts.values() if not each.options.hidden]
        short = all(each.kind == "value" and each.input != "textarea" for each in parts)
        return short and 1 < len(parts) <= _MOST_COLUMNS and not self.options.folded


def shape_of(hint: Any, options: Mapping[str, Options], path: str = "", own: Options | None = None) -> Shape:
    own = own or options.get(path, Options())
    bare, rules, optional = _unwrap(hint)
    origin, args = get_origin(bare), get_args(bare)
    shape = Shape("value", hint, own, optional=optional)

    def part(name: str, of: Any, label: str = "", help: str = "") -> Shape:
        inner = f"{path}.{name}".lstrip(".")
        given = options.get(inner, Options())
        return shape_of(of, options, inner, replace(given, label=given.label or label, help=given.help or help))

    if dataclasses.is_dataclass(bare) and isinstance(bare, type):
        hints, defaults = get_type_hints(bare, include_extras=True), schema.field_defaults(bare)
        parts = {}
        for each in sorted(dataclasses.fields(bare), key=lambda each: "last" in each.metadata):
            label = each.metadata.get("label") or _label(each.name)
            found = part(each.name, hints[each.name], label, each.metadata.get("help", ""))
            required = defaults[each.name] is dataclasses.MISSING or found.options.asked
            default = None if required else schema.dump(defaults[each.name], defaults=True)
            parts[each.name] = replace(found, required=required, default=default)
        return replace(shape, kind="group", parts=parts)
    if origin is Mapping:
        pair = {"key": part("key", args[0], "Name"), "value": part("value", args[1], "Value")}
        pair = {name: replace(each, required=True, input=_unticked(each)) for name, each in pair.items()}
        return replace(shape, kind="mapping", parts={"": Shape("group", None, Options(), parts=pair)})
    if origin is tuple and args[-1] is not Ellipsis:
        parts = {str(index): part(str(index), each, f"Value {index + 1}") for index, each in enumerate(args)}
        return replace(shape, kind="tuple", parts=parts)
    if origin is tuple:
        entry = shape_of(args[0], options, path, Options(choices=own.choices, percent=own.percent))
        return replace(shape, kind="values" if entry.kind == "value" else "list", parts={"": entry})
    if origin is Literal and own.choices is None:
        shape = replace(shape, options=replace(own, choices={each: _label(each) for each in args if each}))
    if shape.options.choices is not None:
        return replace(shape, input="select")
    if any(isinstance(rule, Length) and rule.most > _LONG_TEXT for rule in rules):
        return replace(shape, input="textarea")
    shape = replace(shape, input=_INPUTS.get(bare, "text"))
    return replace(shape, input=_unticked(shape)) if optional else shape


def _unticked(shape: Shape) -> str:
    """A checkbox cannot say "not given"."""
    return "yes-no" if shape.input == "checkbox" else shape.input


def _unwrap(hint: Any) -> tuple[Any, tuple[Any, ...], bool]:
    """The type without its rules, the rules, and whether it may be `None`."""
    origin, args = get_origin(hint), get_args(hint)
    if origin is Annotated:
        bare, rules, optional = _unwrap(args[0])
        return bare, (*rules, *args[1:]), optional
    if origin in (Union, types.UnionType):
        others = [arg for arg in args if arg is not type(None)]
        bare, rules, _ = _unwrap(others[0]) if len(others) == 1 else (str, (), False)
        return bare, rules, len(others) < len(args)
    return hint, (), False


def _label(name: str) -> str:
    words = name.replace("_", " ").replace("-", " ").split()
    unit = f" ({words.pop()})" if len(words) > 1 and words[-1] in ("years", "hours", "days") else ""
    text = " ".join(word.upper() if word == "ci" else word for word in words)
    return text[:1].upper() + text[1:] + unit
