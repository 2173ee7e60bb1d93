from apps.reliability.recompute import FOLLOWERS
from apps.reports import building  # noqa: F401 - registers the jobs
from apps.reports.superseding import supersede_corrected

FOLLOWERS.append(supersede_corrected)
