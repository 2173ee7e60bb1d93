"""A browser or a script that talks to a real server over HTTP."""

import http.client
import json
import re
from http.cookies import SimpleCookie
from types import SimpleNamespace
from urllib.parse import urlencode, urlsplit

# The smallest site that has a trend.
TINY_SITE = {
    "format": "gatewatch-site/1",
    "commissioned": "2015-06-01",
    "tests": [{"code": "lift", "name": "Lift", "interval_years": 1}],
    "nodes": [
        {"code": "spillway", "name": "Spillway", "needs": "any"},
        *(
            {"code": code, "name": code, "parent": "spillway", "table": "hoist-brake", "detects": {"lift": 0.8}}
            for code in ("gate-1-brake", "gate-2-brake")
        ),
    ],
}


class Remote:
    def __init__(self, url, *, token=None, tls=None, source="127.0.0.1"):
        self.url, self.token, self.tls, self.source = url, token, tls, source
        self.cookies = SimpleCookie()

    def ask(self, method, path, body=None, headers=None):
        """The answer's `status`, `headers`, `content` and, if it is JSON, `data`. Redirects are not followed."""
        sent = {"Origin": self.url, "Cookie": "; ".join(f"{key}={each.value}" for key, each in self.cookies.items())}
        if self.token:
            sent["Authorization"] = f"Bearer {self.token}"
        if "csrftoken" in self.cookies:
            sent["X-CSRFToken"] = self.cookies["csrftoken"].value
        if isinstance(body, dict):
            body, sent["Content-Type"] = json.dumps(body), "application/json"
        options = {"timeout": 300, "source_address": (self.source, 0)} | ({"context": self.tls} if self.tls else {})
        kind = http.client.HTTPSConnection if self.tls else http.client.HTTPConnection
        connection = kind(urlsplit(self.url).netloc, **options)
        try:
            connection.request(method, path, body, sent | (headers or {}))
            answer = connection.getresponse()
            content = answer.read()
        finally:
            connection.close()
        for line in answer.headers.get_all("Set-Cookie", []):
            self.cookies.load(line)
        data = json.loads(content) if answer.headers.get_content_type() == "application/json" else None
        return SimpleNamespace(status=answer.status, headers=answer.headers, content=content, data=data)

    def api(self, path, body=None):
        """The data of a GET, or of a POST if there is a body. It must succeed."""
        answer = self.ask("GET" if body is None else "POST", f"/api/v1/{path}", body)
        assert answer.status < 300, (path, answer.status, answer.content[:500])
        return answer.data

    def post_form(self, path, headers=None, **fields):
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        return self.ask("POST", path, urlencode(fields), form | (headers or {}))

    def sign_in(self, username, password):
        self.ask("GET", "/sign-in/")
        answer = self.post_form("/sign-in/", username=username, password=password)
        assert answer.status == 302, (answer.status, answer.content[:500])
        return self

    def new_token(self):
        return re.search(rb"gw_[\w-]{40,}", self.post_form("/account/", name="Test").content)[0].decode()
