"""A record's stored form."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from apps.description import schema
from apps.description.records import RECORD_TYPES, AnyRecord, Rating


def read_record(kind: str, content: Mapping[str, Any]) -> AnyRecord:
    """Most of a history is the same few ratings over again, so each distinct one is read once."""
    record = schema.load(RECORD_TYPES[kind], {key: value for key, value in content.items() if key != "ratings"})
    if "ratings" not in content:
        return record
    ratings = {
        component: {indicator: _rating(*rating.items()) for indicator, rating in by_indicator.items()}
        for component, by_indicator in content["ratings"].items()
    }
    return replace(record, ratings=ratings)  # type: ignore[arg-type]


@lru_cache(maxsize=20_000)
def _rating(*items: tuple[str, Any]) -> Rating:
    return schema.load(Rating, dict(items))


def fingerprint(record: AnyRecord) -> str:
    """Equal for two sendings of the same observations, whatever the server has added to either since."""
    observed = replace(record, id=None, author="", status="submitted", reviewer="", reviewed_on=None, review_comment="")
    return hashlib.sha256(json.dumps([record.kind, schema.dump(observed)], sort_keys=True).encode()).hexdigest()
