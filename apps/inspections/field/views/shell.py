"""The files that make the field app installable. They hold nobody's data, so they need no sign-in."""

import hashlib
import json
from functools import cache

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from apps.resources import STATIC

_WORKER = "field/worker.js"


@cache
def _files() -> list[str]:
    own = (path.relative_to(STATIC).as_posix() for path in (STATIC / "field").rglob("*.*"))
    return ["icon.svg", *sorted(name for name in own if name.endswith((".js", ".css", ".png")))]


def _page() -> str:
    modules = [name for name in _files() if name.endswith(".js") and name != _WORKER]
    return render_to_string("field/app.html", {"modules": modules})


@cache
def release() -> str:
    """Changes with any file of the app, which is what makes a browser fetch them all again."""
    contents = [_page().encode(), *((STATIC / name).read_bytes() for name in _files())]
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]


@login_not_required
@require_safe
@cache_control(no_cache=True)
def app(request: HttpRequest) -> HttpResponse:
    return HttpResponse(_page())


@login_not_required
@require_safe
@cache_control(no_cache=True)
def worker(request: HttpRequest) -> HttpResponse:
    """Served beside the app, because a service worker controls only the addresses under its own."""
    settings = {"id": release(), "files": [reverse("field-app"), reverse("field-manifest"), *map(static, _files())]}
    script = f"const RELEASE = {json.dumps(settings)};\nimportScripts({json.dumps(static(_WORKER))});\n"
    return HttpResponse(script, content_type="text/javascript")


@login_not_required
@require_safe
def manifest(request: HttpRequest) -> HttpResponse:
    icons = [
        {"src": static(f"field/icon-{side}.png"), "sizes": f"{side}x{side}", "type": "image/png"} for side in (192, 512)
    ]
    content = {
        "name": "Gatewatch field app",
        "short_name": "Gatewatch",
        **dict.fromkeys(["id", "start_url"], reverse("field-app")),
        "scope": "/",  # signing in must stay inside the installed app, which on iOS has cookies of its own
        "display": "standalone",
        "background_color": "#ffffff",
        "theme_color": "#0e2a47",
        "icons": icons,
    }
    return JsonResponse(content, content_type="application/manifest+json")
