"""A person's own password, authenticator app and API tokens."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from reportlab.graphics.barcode import qrencoder

from apps.accounts import passwords, second_factor, tokens, totp
from apps.accounts.access import Request, requires
from apps.accounts.forms import ChangePasswordForm, ConfirmForm, EnrolForm, TokenForm
from apps.accounts.models import SecondFactor

_ENROLLING = "authenticator_secret"
_QUIET_MODULES = 4


@requires("view")
@never_cache
def account(request: Request) -> HttpResponse:
    user, secret = request.user, None
    form = TokenForm(request.POST or None)
    if form.is_valid():
        with form.catching():
            secret, form = tokens.create_token(user=user, name=form.cleaned_data["name"])[1], TokenForm()
    context = {
        "form": form,
        "secret": secret,
        "tokens": user.tokens.filter(revoked_at=None),
        "factor": SecondFactor.objects.filter(user=user).first(),
    }
    return render(request, "accounts/account.html", context)


@requires("view")
@require_POST
def revoke_token(request: Request, token: int) -> HttpResponse:
    found = get_object_or_404(request.user.tokens, pk=token)
    tokens.revoke_token(token=found, actor=request.user)
    messages.success(request, f"The token “{found}” no longer works.")
    return redirect("account")


@requires("view")
def change_password(request: Request) -> HttpResponse:
    form = ChangePasswordForm(request)
    if form.is_valid():
        with form.catching():
            passwords.set_password(user=request.user, password=form.cleaned_data["password"])
            update_session_auth_hash(request, request.user)
            messages.success(request, "Your password is changed, and your other devices are signed out.")
            return redirect("account")
    return _form_page(request, form, "Change your password", "Your other devices will have to sign in again.")


@requires("view")
@never_cache
def turn_on_two_step(request: Request) -> HttpResponse:
    if second_factor.is_on(request.user):
        return redirect("account")
    secret = request.session.setdefault(_ENROLLING, totp.new_secret())
    form = EnrolForm(request)
    if form.is_valid():
        with form.catching():
            codes = second_factor.turn_on(user=request.user, secret=secret, code=form.cleaned_data["code"])
            del request.session[_ENROLLING]
            return render(request, "accounts/recovery_codes.html", {"codes": codes})
    key = " ".join(secret[start : start + 4] for start in range(0, len(secret), 4))
    context = {"form": form, "key": key, "qr": _qr_code(totp.enrolment_address(secret, request.user.username))}
    return render(request, "accounts/enrol.html", context)


@requires("view")
def turn_off_two_step(request: Request) -> HttpResponse:
    form = ConfirmForm(request)
    if form.is_valid():
        second_factor.turn_off(actor=request.user, person=request.user)
        messages.success(request, "Two-step sign-in is off.")
        return redirect("account")
    return _form_page(request, form, "Turn off two-step sign-in", "Your password alone will sign you in.", "Turn off")


@requires("view")
@never_cache
def renew_recovery_codes(request: Request) -> HttpResponse:
    form = ConfirmForm(request)
    if form.is_valid():
        with form.catching():
            codes = second_factor.renew_recovery_codes(user=request.user)
            return render(request, "accounts/recovery_codes.html", {"codes": codes})
    return _form_page(request, form, "New recovery codes", "Those that you have now will stop working.", "Make codes")


def _form_page(request: Request, form: ConfirmForm, title: str, intro: str, submit: str = "Save") -> HttpResponse:
    context = {"form": form, "title": title, "intro": intro, "submit": submit, "back": reverse("account")}
    return render(request, "accounts/form.html", context)


def _qr_code(text: str) -> dict[str, Any]:
    """The side of the code, and its dark modules as an SVG path."""
    code = qrencoder.QRCode(None, qrencoder.QRErrorCorrectLevel.M)
    code.addData(qrencoder.QR8bitByte(text))
    code.make()
    rows = enumerate(code.modules, _QUIET_MODULES)
    path = "".join(f"M{x} {y}h1v1h-1z" for y, row in rows for x, dark in enumerate(row, _QUIET_MODULES) if dark)
    return {"side": len(code.modules) + 2 * _QUIET_MODULES, "path": path}
