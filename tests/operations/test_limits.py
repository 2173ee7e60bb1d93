"""The limits in docs/configuration.md, on a real server whose memory is capped."""

import json
import os
import resource
import subprocess
from pathlib import Path

import pytest
from django.http import HttpResponse
from django.test import RequestFactory

from apps.operations import rates
from tests.installation import Installation, passwords_in
from tests.remote import TINY_SITE, Remote

MEMORY_CAP_BYTES = 600_000_000  # of the whole process
CPU_CAP_SECONDS = 5  # stops work that explodes; it is no test of speed
ALIASES = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 30)
)


def cap_memory(pid=0):
    resource.prlimit(pid, resource.RLIMIT_DATA, (MEMORY_CAP_BYTES, MEMORY_CAP_BYTES))


def site_with(nodes):
    return TINY_SITE | {"code": "large", "name": "Large", "nodes": [{"code": "n0", "name": "Top"}, *nodes]}


def chain(depth):
    return site_with({"code": f"n{n}", "name": "Part", "parent": f"n{n - 1}"} for n in range(1, depth))


def fan(count):
    return site_with({"code": f"n{n}", "name": "Part", "parent": "n0"} for n in range(1, count))


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("limits")) as installation:
        installation.env |= {"OPENBLAS_NUM_THREADS": "1", "GATEWATCH_REQUESTS_PER_MINUTE": "100"}
        password = passwords_in(installation.run("init").stdout)["administrator"]
        installation.pid = installation.serve("serve", "--no-worker", "--threads", "2").pid
        cap_memory(installation.pid)
        installation.browser = Remote(installation.url).sign_in("administrator", password)
        installation.browser.api("site-files/", TINY_SITE | {"code": "tiny", "name": "Tiny"})
        yield installation


def cpu_seconds(pid):
    return sum(map(int, Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13])) / os.sysconf(
        "SC_CLK_TCK"
    )


FILES, FIELD, JSON = "/api/v1/site-files/", "/field/sync/tiny/records/", {"Content-Type": "application/json"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
TOO_MUCH = {
    "any body": ("/import/", lambda: None, {"Content-Length": "1010000001"}, 413, "exceeds"),
    "JSON body": (FILES, lambda: b" " * 10_000_001, JSON, 400, "limit of 10 MB"),
    "form body": ("/account/", lambda: b"name=" + b"x" * 10_000_000, FORM, 400, ""),
    "form fields": ("/account/", lambda: b"a=1&" * 20_001, FORM, 400, ""),
    "record body": (FIELD, lambda: b" " * 10_000_001, JSON, 413, "too large"),
    "JSON nesting": (FILES, lambda: b"[" * 1_000_000, JSON, 400, "nested too deeply"),
    "JSON values": (FILES, lambda: b'{"nodes":[' + b"{}," * 3_300_000 + b"{}]}", JSON, 400, "3,000,000 values"),
    "YAML aliases": (FIELD, ALIASES.encode, JSON, 400, "3,000,000 values"),
    "YAML nesting": (FIELD, lambda: b"[" * 1_000_000, JSON, 400, "nest"),
    "depth": (FILES, lambda: chain(202), {}, 400, "200"),
    "great depth": (FILES, lambda: chain(10_000), {}, 400, "200"),
    "nodes": (FILES, lambda: fan(10_001), {}, 400, "10,000"),
    "many more nodes": (FILES, lambda: fan(150_000), {}, 400, "10,000"),
    "forecast": ("/api/v1/sites/tiny/analyses/forecast/", lambda: {"years": 1e9}, {}, 400, "at most 200"),
}


@pytest.mark.parametrize("case", TOO_MUCH)
def test_too_much_is_refused_with_its_limit(server, case):
    path, body, headers, status, words = TOO_MUCH[case]
    before = cpu_seconds(server.pid)
    answer = server.browser.ask("POST", path, body(), headers)
    assert (answer.status, words.encode() in answer.content) == (status, True), answer.content[:300]
    assert cpu_seconds(server.pid) - before < CPU_CAP_SECONDS
    assert [site["code"] for site in server.browser.api("sites/")["results"]] == ["tiny"]


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (lambda: ALIASES, [], "3,000,000 values"),
        (lambda: '{"nodes":[' + "{}," * 9_900_000 + "{}]}", [], "3,000,000 values"),
        (lambda: json.dumps(TINY_SITE | {"code": "tiny", "name": "Tiny"}), ["--years", "1e9"], "500"),
    ],
    ids=["YAML aliases", "JSON values", "forecast"],
)
def test_the_command_line_has_the_same_limits(server, tmp_path, content, options, words):
    (tmp_path / "site.yaml").write_text(content())
    command = [*server.command, "evaluate", tmp_path / "site.yaml", *options]
    refused = subprocess.run(command, env=server.env, preexec_fn=cap_memory, capture_output=True, text=True)
    assert (refused.returncode, words in refused.stderr) == (2, True), refused.stderr[-500:]


def test_a_runaway_script_is_told_when_to_come_back_and_its_neighbours_are_served(server):
    script = Remote(server.url, token=server.browser.new_token())
    answers = (script.ask("GET", "/api/v1/me/") for _ in range(202))  # enough even if a new minute starts meanwhile
    refused = next(answer for answer in answers if answer.status != 200)
    assert (refused.status, 0 < int(refused.headers["Retry-After"]) <= 60) == (429, True)
    assert refused.data["detail"].startswith("Too many requests")
    assert server.browser.ask("GET", "/account/").status == 200


def test_an_address_is_limited_whatever_credentials_it_makes_up_until_the_next_minute(settings, monkeypatch):
    settings.REQUESTS_PER_MINUTE, now = 100, 1000
    monkeypatch.setattr(rates.time, "monotonic", lambda: now)
    guard, factory = rates.RateLimitMiddleware(lambda request: HttpResponse()), RequestFactory()

    def served(send, path, times):
        requests = (send(path, headers={"Authorization": f"Bearer {number}"}) for number in range(times))
        return sum(guard(request).status_code == 200 for request in requests)

    assert (served(factory.get, "/api/v1/me/", 1000), len(guard.counts)) == (400, 401)
    now += 60
    assert served(factory.post, "/sign-in/", 130) == 120
