"""Saving only what a person changed, so that two people's edits of one thing both stand or are seen to clash."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from apps.assets.services import LISTS, Change
from apps.description import schema
from apps.description.site import Site as SiteDescription
from apps.errors import ConflictError, within

Path = tuple[str, ...]
Changes = Mapping[Path, Any]  # the new plain value at each path; None where one was taken away

FACTS = (
    *("name", "description", "dam_class", "availability_limit", "time_zone", "commissioned"),
    *("inspection_interval_years", "synthetic", "credit", "assumptions"),
)


class Clash(NamedTuple):
    code: str  # of the entry; empty for the site's own facts
    path: Path
    theirs: Any

    @property
    def token(self) -> str:
        """What a page sends back to say that its user has seen this very value, and wants to replace it."""
        return hashlib.sha256(repr(tuple(self)).encode()).hexdigest()[:16]


class StaleEditError(ConflictError):
    """Someone else has given other values to the same fields."""

    def __init__(self, clashes: list[Clash]) -> None:
        super().__init__(", ".join(clashes[0].path), "was changed by someone else while you were editing")
        self.clashes = clashes


def plain(entry: Any) -> dict[str, Any]:
    """An entry's fields, or a site's facts, as plain data with the defaults spelt out."""
    if isinstance(entry, SiteDescription):
        return {name: schema.dump(getattr(entry, name), defaults=True) for name in FACTS}
    return schema.dump(entry, defaults=True)


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[Path, Any]:
    found: dict[Path, Any] = {}
    for key in {**before, **after}:
        was, now = before.get(key), after.get(key)
        if isinstance(was, dict) and isinstance(now, dict):
            found |= {(key, *path): value for path, value in differences(was, now).items()}
        elif was != now:
            found[(key,)] = now
    return found


def value_at(data: Any, path: Path) -> Any:
    for key in path:
        data = data.get(key) if isinstance(data, dict) else None
    return data


def is_source(path: Path) -> bool:
    return path[0] == "sources" or path in (("source",), ("handbook", "source"))


def revise_entries(
    name: str, changes: Mapping[str, Changes], *, seen: SiteDescription, told: Collection[str] = ()
) -> Change:
    """Change fields of entries of one of the `LISTS`, by code, unless they have changed since the version `seen`.

    `told` holds the tokens of the clashes to overrule.
    """

    def change(site: SiteDescription) -> SiteDescription:
        entries, known = ({each.code: each for each in getattr(state, name)} for state in (site, seen))
        clashes = []
        for code, wanted in changes.items():
            if code not in entries or code not in known:
                raise ConflictError("", f"someone removed this {LISTS[name]} while you were editing it")
            clashes += _clashes(code, wanted, plain(known[code]), plain(entries[code]), told)
        if clashes:
            raise StaleEditError(clashes)
        for code, wanted in changes.items():
            with within(f"{LISTS[name]} '{code}'"):
                entries[code] = schema.load(type(entries[code]), _applied(plain(entries[code]), wanted))
        return replace(site, **{name: tuple(entries.values())})  # type: ignore[arg-type]

    return change


def revise_facts(changes: Changes, *, seen: SiteDescription, told: Collection[str] = ()) -> Change:
    """The same for the site's own facts and assumptions."""

    def change(site: SiteDescription) -> SiteDescription:
        if clashes := _clashes("", changes, plain(seen), plain(site), told):
            raise StaleEditError(clashes)
        frame = {"code": site.code, "nodes": [schema.dump(site.nodes[0])]}
        checked = schema.load(SiteDescription, _applied(plain(site), changes) | frame)
        return replace(site, **{name: getattr(checked, name) for name in FACTS})

    return change


def _clashes(
    code: str, changes: Changes, seen: dict[str, Any], latest: dict[str, Any], told: Collection[str]
) -> list[Clash]:
    found = [
        Clash(code, path, theirs)
        for path, mine in changes.items()
        if not is_source(path) and (theirs := value_at(latest, path)) not in (mine, value_at(seen, path))
    ]
    return [clash for clash in found if clash.token not in told]


def _applied(data: dict[str, Any], changes: Changes) -> dict[str, Any]:
    for path, value in changes.items():
        holder = data
        for key in path[:-1]:
            holder[key] = holder.get(key) or {}
            holder = holder[key]
        if value is None:
            holder.pop(path[-1], None)
        else:
            holder[path[-1]] = value
    return data
