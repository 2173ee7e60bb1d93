"""The demo's rehabilitation studies."""

from apps.accounts.models import User
from apps.assets.models import Site
from apps.description import schema
from apps.planning.engine.rehabilitation.files import DEMO_STUDIES, demo_study
from apps.planning.studies.services import create_study, run_study


def add_study(engineer: User) -> None:
    sites = Site.objects.visible_to(engineer)
    today = sites.get(code="alder-creek").today
    for study in (demo_study(today, name) for name in DEMO_STUDIES):
        draft = create_study(site=sites.get(code=study.site), data=schema.dump(study), actor=engineer)
        run_study(draft=draft, actor=engineer)
