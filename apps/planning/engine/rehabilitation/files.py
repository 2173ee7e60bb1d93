"""Studies as plain data and as files, and those that ship with Gatewatch."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from apps.description import documents, schema
from apps.description.scalars import Code, Name, show
from apps.errors import InputError
from apps.resources import FIXTURES

from .limit_state.inputs import LimitState
from .study import Study

FORMAT = "gatewatch-study/1"
DEMO_STUDIES = ("alder-creek-hoist", "birch-rapids-crane")  # a new hoist by every method, and a failing one

_YEAR_FIELDS = {"year", "first_year", "base_year", "earliest_year", "installed_year"}


@dataclass(frozen=True, kw_only=True)
class Template:
    code: Code
    name: Name
    limit_state: LimitState


def load_study(data: object) -> Study:
    """A checked study from plain data, or `InputError` at the first field that is wrong. The data is left as it is."""
    if isinstance(data, Mapping) and "format" in data:
        if not isinstance(data["format"], str) or data["format"].strip() != FORMAT:
            raise InputError("format", f"this release reads '{FORMAT}', not {show(data['format'])}")
        data = {key: value for key, value in data.items() if key != "format"}
    return schema.load(Study, data)


def read_study(content: bytes) -> Study:
    """From the bytes of a YAML or JSON file."""
    return load_study(documents.parse(content))


def write_study(study: Study) -> bytes:
    return documents.to_yaml({"format": FORMAT, **schema.dump(study)}).encode()


@cache
def limit_state_templates() -> tuple[Template, ...]:
    paths = sorted((FIXTURES / "rehabilitation" / "templates").glob("*.yaml"))
    return tuple(schema.load(Template, documents.parse(path.read_bytes())) for path in paths)


def demo_study(today: dt.date, name: str = DEMO_STUDIES[0]) -> Study:
    """A synthetic study of a spillway hoist. It starts next year, since the demo site's history moves with the date."""
    data = documents.parse((FIXTURES / "rehabilitation" / f"{name}.yaml").read_bytes())
    return load_study(_later(data, today.year + 1 - int(data["economics"]["first_year"])))


def _later(data: Any, years: int) -> Any:
    if isinstance(data, dict):
        return {key: int(item) + years if key in _YEAR_FIELDS else _later(item, years) for key, item in data.items()}
    return [_later(item, years) for item in data] if isinstance(data, list) else data
