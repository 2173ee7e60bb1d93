"""Run workers alone."""

import argparse
import os
import sys
import threading
import warnings

from apps.config import environment, serving
from apps.config.installation import require_prepared
from apps.jobs.celery import QUEUES, app


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--queue", choices=QUEUES, help="run one worker on this queue (default: one on each)")
    parser.add_argument("--stop-with-input", action="store_true", help=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> None:
    if args.stop_with_input:
        threading.Thread(target=_stop_with_input, daemon=True).start()
        warnings.filterwarnings("ignore", module="celery.platforms")  # about running as root, once for each worker
    require_prepared()
    if args.queue is None:
        with serving.workers(QUEUES):
            threading.Event().wait()
    from apps.jobs import tracing
    from apps.jobs.sweeps import keep_time, sign_off, worker_name

    os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # they would load every page's code
    tracing.install([args.queue])
    keep_time([args.queue])
    # The solo pool runs tasks in this process, on every platform. For more at once, run more workers.
    app.Worker(
        hostname=f"{args.queue}@{worker_name()}",
        queues=[args.queue],
        pool="solo",
        concurrency=1,  # or it would reserve a task for each core
        quiet=True,
        loglevel=environment.log_level(),
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()
    sign_off()


def _stop_with_input() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)
