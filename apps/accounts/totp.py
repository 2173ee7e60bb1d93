"""Time-based one-time passwords (RFC 6238), with the parameters that every authenticator app supports."""

import base64
import hmac
import secrets
from urllib.parse import quote, urlencode

STEP_SECONDS = 30
DIGITS = 6
_DRIFT_STEPS = 1  # either way, for a slow typist or a phone whose clock is off


def new_secret() -> str:
    """160 bits, as RFC 4226 recommends, in base 32."""
    return base64.b32encode(secrets.token_bytes(20)).decode()


def code_at(secret: str, step: int) -> str:
    """RFC 4226, section 5.3, with the time step as its counter."""
    mac = hmac.digest(base64.b32decode(secret), step.to_bytes(8), "sha1")
    offset = mac[-1] & 0x0F
    number = int.from_bytes(mac[offset : offset + 4]) & 0x7FFFFFFF
    return f"{number % 10**DIGITS:0{DIGITS}}"


def step_of(secret: str, code: str, *, unix_seconds: float) -> int | None:
    """The time step near this moment whose code this is."""
    now = int(unix_seconds // STEP_SECONDS)
    typed = code.encode(errors="replace")
    steps = range(now - _DRIFT_STEPS, now + _DRIFT_STEPS + 1)
    return max((step for step in steps if hmac.compare_digest(code_at(secret, step).encode(), typed)), default=None)


def enrolment_address(secret: str, username: str) -> str:
    """What the QR code holds."""
    return f"otpauth://totp/Gatewatch:{quote(username, safe='')}?{urlencode({'secret': secret, 'issuer': 'Gatewatch'})}"
