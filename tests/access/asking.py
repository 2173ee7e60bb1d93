"""Sending a request that leaves nothing behind, and reading the answer whatever its format."""

import csv
import html
import io
import json
import re
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from http.cookies import SimpleCookie
from urllib.parse import urlencode

import pypdf
from django.db import connection, transaction
from django.test import Client

from tests.access.visits import API
from tests.access.world import ORGANISATION_WORD, SCRIPT, SITE, SITE_WORD
from tests.factories import form_values

_WRITE = re.compile(r'(?:INSERT (?:OR \w+ )?INTO|UPDATE|DELETE FROM) "(?!django_session)(\w+)"')
_INLINE = re.compile(r'<script(?![^>]*(?: src=|application/json))|<style|<[^>]* (?:style|on[a-z]+)="')
_POLICY = {"default-src 'self'", "object-src 'none'", "base-uri 'none'", "form-action 'self'", "frame-ancestors 'none'"}
_POLICY |= {"img-src 'self' blob:"}


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@dataclass
class Answer:
    request: str
    response: object
    content: bytes
    written: list  # the tables that it changed

    @property
    def status(self):
        return self.response.status_code

    @property
    def type(self):
        return self.response.get("Content-Type", "").partition(";")[0]

    @cached_property
    def text(self):
        return _text_of(self.content)

    def __str__(self):
        return f"{self.request} gave {self.status}"

    def exports(self):
        """The query strings of the page's spreadsheets."""
        links = re.findall(r'href="(\?[^"]*export=[^"]*)"', self.text) if self.type == "text/html" else []
        return [html.unescape(link) for link in links]

    def leaks(self, who):
        """What the answer holds that `who` must not see. The site's code is no news to someone who sent it."""
        words = [SITE_WORD] + [ORGANISATION_WORD] * (who != "limited") + [SITE] * (SITE not in self.request)
        seen = f"{self.response.headers} {self.text}".lower()
        return [seen[max(at - 80, 0) : at + 40] for word in words if (at := seen.find(word)) >= 0]

    def flaws(self):
        """Where the policy is lax, or users' text has not stayed text."""
        if set(self.response.get("Content-Security-Policy", "").split("; ")) != _POLICY:
            yield "the policy is not the strict one"
        if self.response.get("X-Content-Type-Options") != "nosniff":
            yield "a browser may guess its type"
        name = self.response.get("Content-Disposition")
        if name and not re.fullmatch(r'(attachment|inline); filename="\w[\w .-]*"', name):
            yield f"the file is named {name}"
        if self.type == "text/html":
            if found := _INLINE.search(self.text) or re.search('" onx="|&amp;lt;script', self.text):
                yield f"markup: {self.text[max(found.start() - 60, 0) : found.end() + 40]}"
        elif self.type == "text/csv":
            cells = (cell for row in csv.reader(io.StringIO(self.text)) for cell in row)
            yield from (f"a formula: {cell}" for cell in cells if cell.startswith("="))
        elif self.type.endswith("sheet") and re.search("<f[ >]", self.text):
            yield "a formula"


def pdf_text(content, pages=None):
    return "".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages[:pages])


def shows_markup_as_text(text):
    return SCRIPT in "".join(text.split())


def _text_of(content):
    if content.startswith(b"%PDF"):
        return pdf_text(content)
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return " ".join(f"{name} {_text_of(archive.read(name))}" for name in archive.namelist())
    return content.decode(errors="replace")


class Visitor:
    """Signed in as one of the world's people, or as nobody."""

    def __init__(self, world, who, **options):
        self.who, self.client = who, Client(raise_request_exception=False, **options)
        if who in world.users:
            self.client.force_login(world.users[who], backend="django.contrib.auth.backends.ModelBackend")
        self.cookies = {name: cookie.value for name, cookie in self.client.cookies.items()}

    def visit(self, route, method, case):
        address, body = route.address(case), case.get("body")
        if method == "POST" and "fill" in case:
            body = form_values(self.ask("GET", address).text) | case["fill"]
        return self.ask(method, address, case.get("json"), body)

    def ask(self, method, address, data=None, body=None):
        """`data` is sent as JSON, and `body` as a form or as bytes."""
        if method == "GET":
            content, kind = "", "text/plain"
        elif isinstance(body, bytes):
            content, kind = body, "application/octet-stream"
        elif data is not None or address.startswith(API):
            content, kind = json.dumps(data or {}), "application/json"
        else:
            content, kind = urlencode(body or {"sent": "1"}, doseq=True), "application/x-www-form-urlencoded"
        written, savepoints = [], {}

        def note(execute, sql, *rest):
            written.extend(_WRITE.findall(sql))
            if sql.startswith("SAVEPOINT"):
                savepoints[sql] = len(written)
            elif sql.startswith("ROLLBACK TO "):
                del written[savepoints[sql.removeprefix("ROLLBACK TO ")] :]
            return execute(sql, *rest)

        self.client.cookies = SimpleCookie(self.cookies)
        with rolled_back(), connection.execute_wrapper(note):
            response = self.client.generic(method, address, content, kind)
            received = response.getvalue()
        sent = f" {content[:2000]}" if method != "GET" and (data or isinstance(body, dict)) else ""
        return Answer(f"{self.who}: {method} {address}{sent}", response, received, written)
