"""The demo's rehabilitation study."""

from apps.accounts.models import User
from apps.assets.models import Site
from apps.description import schema
from apps.planning.engine.rehabilitation import demo_study
from apps.planning.studies.services import create_study, run_study


def add_study(engineer: User) -> None:
    site = Site.objects.visible_to(engineer).get(code="alder-creek")
    draft = create_study(site=site, data=schema.dump(demo_study(site.today)), actor=engineer)
    run_study(draft=draft, actor=engineer)
