from apps.jobs.celery import app
from apps.jobs.sweeps import every
from apps.programme import following
from apps.programme.mail import digest, outbox
from apps.reliability.recompute import FOLLOWERS

FOLLOWERS.append(following.follow)

refresh_summary = app.task(following.refresh, name=following.REFRESH_TASK)
send_message = app.task(outbox.send, name=outbox.SEND_TASK)
write_digest = app.task(digest.write_digest, name=digest.DIGEST_TASK)

every(seconds=30)(following.sweep)
every(seconds=30)(outbox.sweep)
every(seconds=900)(digest.sweep)
