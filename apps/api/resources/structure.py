from dataclasses import dataclass, field
from typing import Any

from django.http import Http404

from apps.accounts.models import User
from apps.api.endpoints import Changes, Listing, endpoint
from apps.assets import edits
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.assets.services import LISTS, change_site
from apps.description import schema
from apps.description.nodes import CommonCause, Node, TestType
from apps.description.scalars import Line
from apps.description.scenarios import Scenario
from apps.description.site import Site as SiteDescription


@dataclass(frozen=True, kw_only=True)
class EntryFilter:
    search: Line = field(default="", metadata={"help": "Part of the code or the name"})


def _register(name: str, segment: str, cls: type) -> None:
    noun, word = LISTS[name], LISTS[name].replace(" ", "_")
    many, one = f"sites/<site>/{segment}/", f"sites/<site>/{segment}/<code>/"

    def entry(structure: SiteDescription, code: str) -> Any:
        found = next((each for each in getattr(structure, name) if each.code == code), None)
        if found is None:
            raise Http404(f"The site has no such {noun}.")
        return found

    @endpoint("GET", many, name=f"list_{word}s", text=f"A site's {noun}s.", hints={"return": Listing[cls]})  # type: ignore[valid-type]
    def list_entries(site: Site, query: EntryFilter) -> Any:
        wanted = query.search.casefold()
        return Listing(
            [each for each in getattr(structure_of(site), name) if wanted in f"{each.code} {each.name}".casefold()]
        )

    hints = {"body": cls, "return": cls}

    @endpoint("POST", many, capability="design", status=201, name=f"add_{word}", text=f"Add a {noun}.", hints=hints)
    def add_entry(user: User, site: Site, body: Any) -> Any:
        return entry(change_site(site=site, change=edits.add(name, body), actor=user), body.code)

    @endpoint("GET", one, name=f"get_{word}", text=f"One {noun}.", hints={"return": cls})
    def get_entry(site: Site, code: str) -> Any:
        return entry(structure_of(site), code)

    more = "\n\nSet `parent` to move it, or `retired` to retire it. A node is never deleted." * (cls is Node)
    text = f"Change some fields of a {noun}.{more}"

    @endpoint("PATCH", one, capability="design", name=f"change_{word}", text=text, hints={"return": cls})
    def change_entry(user: User, site: Site, code: str, body: Changes) -> Any:
        def change(structure: SiteDescription) -> SiteDescription:
            return edits.put(name, code, schema.revise(entry(structure, code), body))(structure)

        return entry(change_site(site=site, change=change, actor=user), code)

    if cls is not Node:

        @endpoint("DELETE", one, capability="design", name=f"remove_{word}", text=f"Remove a {noun} that nothing uses.")
        def remove_entry(user: User, site: Site, code: str) -> None:
            entry(structure_of(site), code)
            change_site(site=site, change=edits.put(name, code, None), actor=user)


_register("nodes", "nodes", Node)
_register("tests", "test-types", TestType)
_register("common_causes", "common-causes", CommonCause)
_register("scenarios", "scenarios", Scenario)
