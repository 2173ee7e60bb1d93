"""Serving the pages, with the workers of a one-computer installation."""

import argparse
import contextlib
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress.server import create_server

from apps.errors import InputError
from apps.jobs.celery import QUEUES

_RESTART_SECONDS = 2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: 8000; 0 takes any free port")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: this computer only)")
    parser.add_argument("--threads", type=int, default=8, metavar="N", help="requests served at once (default: 8)")
    parser.add_argument("--no-worker", action="store_true", help="do not start workers, as they run elsewhere")


def serve(args: argparse.Namespace, *, notes: Sequence[str] = ()) -> None:
    application = get_wsgi_application()
    try:
        server = create_server(application, host=args.host, port=args.port, threads=args.threads, **_options())
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError("--port", f"cannot listen on {args.host}:{args.port} ({cause}); choose another") from None
    port = getattr(server, "effective_port", args.port)
    address = settings.PUBLIC_URL or f"http://127.0.0.1:{port}"
    with workers(() if args.no_worker else QUEUES):
        print(f"Gatewatch is at {address}/", *notes, "Press Ctrl+C to stop.", sep="\n", flush=True)
        server.run()


def _options() -> dict[str, Any]:
    options: dict[str, Any] = {
        "max_request_body_size": settings.MOST_BODY_BYTES,
        "connection_limit": 500,  # a browser holds up to six open
        "asyncore_use_poll": True,  # select() stops at 1,024 descriptors
        "url_scheme": "https" if settings.SECURE_SSL_REDIRECT else "http",  # unless the proxy says otherwise
    }
    if settings.TRUSTED_PROXY:
        headers = {"x-forwarded-for", "x-forwarded-proto"}
        options |= {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": headers}
    return options


@contextlib.contextmanager
def workers(queues: Sequence[str]) -> Iterator[None]:
    """Keep one worker process running for each queue.

    Each watches its standard input, which closes when this process ends, however it ends.
    """
    stopping = threading.Event()
    running: dict[str, subprocess.Popen[bytes]] = {}

    def keep(queue: str) -> None:
        command = [sys.executable, "-m", "apps.config.cli", "worker", "--queue", queue, "--stop-with-input"]
        while not stopping.is_set():
            running[queue] = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)
            running[queue].wait()
            stopping.wait(_RESTART_SECONDS)

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    for queue in queues:
        threading.Thread(target=keep, args=(queue,), daemon=True).start()
    try:
        yield
    finally:
        stopping.set()
        for process in list(running.values()):
            process.kill()  # whatever it was doing is in the database, and is taken up again at the next start
            process.wait()
