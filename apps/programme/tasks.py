from apps.programme.summaries import summarise
from apps.reliability.recompute import FOLLOWERS

FOLLOWERS.append(summarise)
