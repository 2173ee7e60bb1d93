"""The files in deploy/, run by the programs that they are for."""

import os
import shutil
import ssl
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.installation import Installation, free_port, listens, passwords_in, wait_for
from tests.remote import Remote
from tests.support import ROOT, unavailable


def program(name):
    return shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin") or unavailable(f"{name} is not installed")


def adapted(path, changes):
    text = path.read_text()
    for old, new in changes.items():
        text = text.replace(old, str(new))
    return text


@pytest.fixture(scope="module")
def proxy(tmp_path_factory):
    """nginx with a self-signed certificate. Only the names, ports and paths of its file change."""
    folder, nginx = tmp_path_factory.mktemp("proxy"), program("nginx")
    plain, secure, web, dead = (free_port() for _ in range(4))
    subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", "privkey.pem"]
    subprocess.run(
        [program("openssl"), "req", "-x509", *key, *subject, "-out", "fullchain.pem"], cwd=folder, check=True
    )
    changes = {
        "/etc/letsencrypt/live/gatewatch.example.org": folder,
        "/var/log/nginx": folder,
        "https://gatewatch.example.org": f"https://localhost:{secure}",
        "gatewatch.example.org": "localhost",
        "listen [": "# listen [",
        "listen 80": f"listen 127.0.0.1:{plain}",
        "listen 443": f"listen 127.0.0.1:{secure}",
        ":8001;": f":{dead};",  # one web process is down throughout
        ":8002;": f":{web};",
    }
    scratch = "".join(f"{name}_temp_path {folder};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    site = adapted(ROOT / "deploy" / "nginx.conf", changes)
    main = f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ {scratch}\n{site} }}"
    (folder / "nginx.conf").write_text(main)
    with Installation(folder) as installation:
        url = installation.env["GATEWATCH_URL"] = f"https://localhost:{secure}"
        password = passwords_in(installation.run("init").stdout)["administrator"]
        server = installation.spawn([*installation.command, "serve", "--no-worker", "--port", str(web)])
        front = installation.spawn([nginx, "-e", "stderr", "-c", folder / "nginx.conf"])
        wait_for(lambda: (listens(web) and listens(secure)) or front.poll() or server.poll(), "nginx and Gatewatch")
        assert listens(web) and listens(secure), front.log.read_text() + server.log.read_text()
        tls = ssl.create_default_context(cafile=folder / "fullchain.pem")
        yield SimpleNamespace(
            installation=installation,
            browser=lambda source="127.0.0.1": Remote(url, tls=tls, source=source),
            password=password,
            plain=Remote(f"http://localhost:{plain}"),
            logs=lambda: ((folder / "gatewatch.log").read_text(), server.log.read_text()),
        )


def test_the_deployment_check_is_clean(proxy):
    command = [sys.executable, "manage.py", "check", "--deploy", "--fail-level", "WARNING"]
    checked = subprocess.run(command, cwd=ROOT, env=proxy.installation.env, capture_output=True, text=True)
    assert "no issues (0 silenced)" in checked.stdout, checked.stderr


def test_a_person_signs_in_over_https(proxy):
    browser = proxy.browser().sign_in("administrator", proxy.password)
    page = browser.ask("GET", "/status/")
    assert (page.status, browser.cookies["sessionid"]["secure"]) == (200, True)
    assert page.headers["Strict-Transport-Security"].startswith("max-age=31536000")
    assert browser.ask("GET", "/static/css/base.css").status == 200
    assert proxy.plain.ask("GET", "/status/").headers["Location"] == f"{browser.url}/status/"


def test_wrong_passwords_pause_the_real_address_whatever_it_claims(proxy):
    guesser = proxy.browser("127.0.0.2")
    guesser.ask("GET", "/sign-in/")
    for number in range(9):
        claim, password = {"X-Forwarded-For": f"192.0.2.{number}"}, proxy.password if number == 8 else "a guess"
        answer = guesser.post_form("/sign-in/", claim, username="administrator", password=password)
    assert answer.status == 429
    proxy.browser("127.0.0.3").sign_in("administrator", proxy.password)


def test_both_logs_carry_the_id_of_a_request_and_neither_the_secret_of_a_link(proxy):
    answer = proxy.browser().ask("GET", "/sign-in/link/the-secret/", headers={"X-Request-ID": "from-the-client"})
    name = answer.headers["X-Request-ID"]
    wait_for(lambda: all(f"[{name}]" in log for log in proxy.logs()), "both logs")
    assert name != "from-the-client" and "the-secret" not in "".join(proxy.logs())


def test_the_proxy_refuses_a_body_over_the_limit_unread(proxy):
    assert proxy.browser().ask("POST", "/account/", headers={"Content-Length": "210000001"}).status == 413


def test_systemd_finds_nothing_wrong_with_the_units(tmp_path):
    source = ROOT / "deploy" / "systemd"
    shutil.copytree(source, tmp_path, dirs_exist_ok=True)
    for unit in tmp_path.glob("*.service"):
        unit.write_text(adapted(unit, {"/opt/gatewatch": Path(sys.executable).parent.parent}))
    units = ["gatewatch.target", "gatewatch-web@8001.service", "gatewatch-worker@studies-1.service"]
    command = [program("systemd-analyze"), "verify", *units, "gatewatch-backup.timer", "gatewatch-backup.service"]
    env = os.environ | {"SYSTEMD_UNIT_PATH": f"{tmp_path}:"}
    checked = subprocess.run(command, env=env, capture_output=True, text=True)
    assert (checked.returncode, "gatewatch" in checked.stdout + checked.stderr) == (0, False), checked.stderr
    parsed = subprocess.run(command, env=env | {"SYSTEMD_LOG_LEVEL": "debug"}, capture_output=True, text=True)
    assert parsed.stdout.count("User: gatewatch") == 3  # the common settings reach each kind of service
