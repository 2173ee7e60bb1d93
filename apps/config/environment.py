"""What the settings read from the environment and from the data folder."""

import ipaddress
import math
import os
import re
import secrets
import tempfile
from email.utils import parseaddr
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from apps.errors import InputError

_MAIL_PORTS = {"smtp": 587, "smtps": 465, "smtp+plain": 25}


def data_dir() -> Path:
    """The folder of everything that an installation stores. Only its owner may read a new one."""
    path = Path(os.environ.get("GATEWATCH_DATA_DIR") or Path.home() / ".gatewatch").expanduser().resolve()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError("GATEWATCH_DATA_DIR", f"cannot use {path} as a folder: {error.strerror}") from None
    return path


def write_private(path: Path, text: str, *, replace: bool = True) -> None:
    """Write a file that only its owner can read, whole or not at all."""
    descriptor, name = tempfile.mkstemp(dir=path.parent)
    temporary = Path(name)
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(text)
        if replace:
            temporary.replace(path)
        else:
            os.link(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def secret_key(folder: Path) -> str:
    """The key from the environment, else one that is generated once. Processes that start together agree on it."""
    if key := os.environ.get("GATEWATCH_SECRET_KEY"):
        return key
    path = folder / "secret-key"
    if not path.exists():
        try:
            write_private(path, secrets.token_urlsafe(50), replace=False)
        except OSError as error:
            if not path.exists():
                raise InputError("GATEWATCH_DATA_DIR", f"cannot write to {folder}: {error.strerror}") from None
    return path.read_text(encoding="utf-8").strip()


def database(folder: Path) -> dict[str, Any]:
    url = urlsplit(os.environ.get("DATABASE_URL", ""))
    if not url.geturl():
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": folder / "gatewatch.sqlite3",
            "OPTIONS": {
                # Taking the write lock at the start makes a busy writer wait, where it would otherwise fail.
                "transaction_mode": "IMMEDIATE",
                "timeout": 60,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            },
        }
    try:
        port = url.port
    except ValueError:
        raise InputError("DATABASE_URL", "its port is not a number") from None
    if url.scheme not in ("postgres", "postgresql") or not url.path.strip("/"):
        raise InputError("DATABASE_URL", "expected postgresql://USER:PASSWORD@HOST:PORT/NAME, or leave it unset")
    return {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": unquote(url.path.strip("/")),
        "USER": unquote(url.username or ""),
        "PASSWORD": unquote(url.password or ""),
        "HOST": unquote(url.hostname or ""),
        "PORT": port or "",
        "OPTIONS": {"connect_timeout": 10, **dict(parse_qsl(url.query))},
        "CONN_MAX_AGE": 300,
        "CONN_HEALTH_CHECKS": True,
    }


def public_url() -> str:
    """The address at which people reach a server, or nothing on one computer."""
    text = os.environ.get("GATEWATCH_URL", "").strip().rstrip("/")
    url = urlsplit(text)
    if text and (url.scheme not in ("http", "https") or not url.hostname or url.path):
        raise InputError("GATEWATCH_URL", "expected an address without a path, such as https://gatewatch.example.org")
    return text


def trusted_proxy(public_url: str) -> str:
    """The one address that is believed about a request's client and scheme. HTTPS means that there is a proxy."""
    text = os.environ.get("GATEWATCH_PROXY", "").strip() or ("127.0.0.1" if public_url.startswith("https:") else "")
    try:
        return text and str(ipaddress.ip_address(text))
    except ValueError:
        raise InputError("GATEWATCH_PROXY", "expected the proxy's IP address, such as 10.0.0.5") from None


def number(name: str, default: float, *, least: float, most: float) -> float:
    try:
        value = float(os.environ.get(name, "").strip() or default)
    except ValueError:
        value = math.nan
    if not least <= value <= most:
        raise InputError(name, f"expected a number from {least:g} to {most:g}")
    return value


def log_level() -> str:
    level = os.environ.get("GATEWATCH_LOG_LEVEL", "").strip().upper() or "WARNING"
    if level not in ("DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL"):
        raise InputError("GATEWATCH_LOG_LEVEL", "expected DEBUG, INFO, WARNING, ERROR or CRITICAL")
    return level


def broker_url() -> str:
    text = os.environ.get("CELERY_BROKER_URL", "").strip() or "filesystem://localhost"
    if "://" not in text:  # Celery would take it for the name of a RabbitMQ host
        raise InputError("CELERY_BROKER_URL", "expected redis://HOST:PORT/NUMBER, or leave it unset")
    return text


def email(folder: Path) -> dict[str, Any]:
    """Django's email settings. Without a mail server, each message is written to a file in the data folder."""
    text = os.environ.get("EMAIL_URL", "").strip()
    if not text:
        return {"BACKEND": "apps.web.mail.FolderBackend", "FILE_PATH": folder / "mail"}
    try:
        url = urlsplit(text)
        port = url.port
    except ValueError:
        raise InputError("EMAIL_URL", "its host or port cannot be read; write a / in the password as %2F") from None
    if url.scheme not in _MAIL_PORTS or not url.hostname or url.path.strip("/") or url.query or url.fragment:
        expected = "smtp://USER:PASSWORD@HOST:PORT (STARTTLS), smtps:// (TLS) or smtp+plain:// (not encrypted)"
        raise InputError("EMAIL_URL", f"expected {expected}, or leave it unset")
    if not os.environ.get("EMAIL_FROM", "").strip():
        raise InputError("EMAIL_FROM", "is needed with EMAIL_URL: the address that mail is sent from")
    return {
        "BACKEND": "django.core.mail.backends.smtp.EmailBackend",
        "HOST": url.hostname,
        "PORT": port or _MAIL_PORTS[url.scheme],
        "HOST_USER": unquote(url.username or ""),
        "HOST_PASSWORD": unquote(url.password or ""),
        "USE_TLS": url.scheme == "smtp",
        "USE_SSL": url.scheme == "smtps",
    }


def sender() -> str:
    text = os.environ.get("EMAIL_FROM", "").strip() or "Gatewatch <gatewatch@localhost>"
    if not text.isprintable() or not re.fullmatch(r"[^@\s]+@[^@\s]+", parseaddr(text)[1]):
        raise InputError("EMAIL_FROM", "expected an address, such as Gatewatch <gatewatch@example.org>")
    return text
