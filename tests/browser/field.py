"""A tablet with the field app, and a link to the live server that can fail as real ones do."""

import contextlib
import http.client
import re
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.fixtures import TABLET

SLIPS, CREEPS, HOLDS, SEIZED = "Slipping is limited", "Creeps a little", "Stops and holds", "Slips without stopping"
RECEIVED = "Received by the server"

_STATIC_REPLIES = {}  # the test server is slow at files, and each tablet fetches them all

expect.set_options(timeout=20_000)


class Link(ThreadingHTTPServer):
    """A relay on loopback. The browser's own offline switch would not cut off a service worker, nor a request halfway.

    `fault(method, path)` answers None, "lose reply" or "cut".
    """

    request_queue_size = 64

    def __init__(self, upstream):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.upstream, self.url = urlsplit(upstream).netloc, f"http://localhost:{self.server_port}"
        self.up, self.fault, self.seen = True, lambda method, path: None, []
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *details):
        self.shutdown()
        super().__exit__(*details)

    def sent(self, method):
        """The sizes of the app's requests of one method."""
        return [size for verb, path, size in self.seen if verb == method and path.startswith("/field/sync/")]


class _Relay(BaseHTTPRequestHandler):
    timeout = 10

    def relay(self):
        link, size = self.server, int(self.headers.get("Content-Length", 0))
        if not link.up:
            return
        link.seen.append((self.command, self.path, size))
        fault = link.fault(self.command, self.path)
        body = self.rfile.read(size // 2 if fault == "cut" else size)
        with contextlib.suppress(OSError):
            reply, content = _STATIC_REPLIES.get(self.path) or self.forward(body, whole=fault != "cut")
            if self.path.startswith("/static/") and reply.status == 200:
                _STATIC_REPLIES[self.path] = reply, content
            if not fault:
                self.send_response_only(reply.status)
                for name, value in reply.getheaders():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(content)

    def forward(self, body, *, whole):
        with contextlib.closing(http.client.HTTPConnection(self.server.upstream)) as server:
            server.request(self.command, self.path, body, dict(self.headers))
            if not whole:
                server.sock.shutdown(socket.SHUT_WR)
            reply = server.getresponse()
            return reply, reply.read()

    do_GET = do_POST = do_PUT = relay

    def log_message(self, *details):
        pass


@pytest.fixture
def link(live_server):
    with Link(live_server.url) as relay:
        yield relay


@pytest.fixture
def tablet_of(page_of, link):
    def prepared(user, **options):
        page = page_of(user, "/field/", **{"base_url": link.url, "viewport": TABLET, **options})
        take_offline(page)
        return page

    return prepared


@pytest.fixture
def tablet(tablet_of, site, people):
    """The inspector's, with the site taken offline."""
    return tablet_of(people.inspector)


def take_offline(page):
    tap(page, "Take offline")
    expect(page.get_by_text("Ready offline")).to_be_visible()
    page.wait_for_function("() => navigator.serviceWorker.controller")
    saved(page)


def tap(page, name):
    page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name)).first.click()


def shows(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def saved(page):
    expect(page.locator(".state")).to_contain_text("· Saved")


def go(page, address, heading):
    page.goto(f"/field/#{address}")
    expect(page.get_by_role("heading", level=1)).to_contain_text(heading)


def open_brake(page, gate=1):
    go(page, f"/sites/mill/nodes/gate-{gate}-brake", re.compile(f"Gate {gate} .* Hoist brake"))


def rate_brake(page, state=SLIPS, gate=1):
    open_brake(page, gate)
    page.get_by_role("radio", name=state).check()


def submit(page, kind="inspection"):
    if kind == "inspection":
        go(page, "/sites/mill/review", "Review")
    tap(page, f"Submit {kind}")
    expect(page.get_by_role("heading", level=1)).to_have_text("Outbox")


def sync(page):
    """Sync by the outbox's button, and wait for the end of it."""
    go(page, "/outbox", "Outbox")
    settle(page)
    tap(page, "Sync now")
    settle(page)


def settle(page):
    page.evaluate("""async () => {
        const { link } = await import("/static/field/link/sync.js");
        while (link.busy) await new Promise((next) => setTimeout(next, 10));
    }""")


def add_photo(page, content, name="photo.jpg"):
    page.get_by_label("Choose photos").first.set_input_files(
        {"name": name, "mimeType": "image/jpeg", "buffer": content}
    )


def on_disk(page, store):
    """The ids in one of the device's stores, read past the app."""
    script = """(store) => new Promise((resolve) => {
        indexedDB.open("gatewatch-field").onsuccess = ({ target: { result: database } }) => {
            const request = database.transaction(store).objectStore(store).getAllKeys();
            request.onsuccess = () => resolve(request.result);
            database.close();
        };
    })"""
    return page.evaluate(script, store)


def exported(page):
    with page.expect_download() as download:
        tap(page, "Export to a file")
    return download.value.path()


def new_records(site):
    """All but those that the `site` fixture came with, oldest first."""
    return list(site.records.exclude(uid__startswith="first").order_by("pk"))


def brake_rating(record, gate=1):
    return record.description.ratings[f"gate-{gate}-brake"]["holding"]
