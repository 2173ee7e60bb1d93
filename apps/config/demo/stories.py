"""The demo's synthetic sites, each told by a file in fixtures/demo/synthetic/."""

import datetime as dt
from dataclasses import dataclass, replace

from apps.assets.builder import Layout
from apps.description import documents, schema
from apps.description.scalars import Code, Line, Name, Share, Text
from apps.description.scenarios import Scenario
from apps.description.site import Site
from apps.errors import within

from .script import DEMO_FIXTURES, Script
from .synthetic import synthetic_site

STORIES = ("alder-creek", "birch-rapids", "cedar-gorge", "dunlin-lake")
VISITS = 21  # twenty years from the first to the last
GENERATOR_RUNS_PER_YEAR = 4


@dataclass(frozen=True, kw_only=True)
class Story:
    name: Name
    description: Text
    dam_class: Line
    time_zone: Line
    availability_limit: Share
    layout: Layout
    seed: int
    scenarios: tuple[Scenario, ...] = ()  # beside those of every new site
    script: Script


def story_site(code: Code, today: dt.date) -> Site:
    path = DEMO_FIXTURES / "synthetic" / f"{code}.yaml"
    with within(path.name):
        story = schema.load(Story, documents.parse(path.read_bytes()))
    site = synthetic_site(
        code=code,
        name=story.name,
        years=VISITS,
        seed=story.seed,
        today=today,
        defects_per_year=0,
        generator_runs_per_year=GENERATOR_RUNS_PER_YEAR,
        script=story.script,
        **vars(story.layout),
    )
    return replace(
        site,
        description=story.description,
        dam_class=story.dam_class,
        time_zone=story.time_zone,
        availability_limit=story.availability_limit,
        scenarios=(*site.scenarios, *story.scenarios),
    )
