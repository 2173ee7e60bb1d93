"""The pages for someone who is not signed in yet."""

import contextvars
import threading
import time

from django.contrib import messages
from django.contrib.auth import login, logout
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from apps.accounts import letters, passwords, second_factor
from apps.accounts.forms import CodeForm, ForgottenForm, NewPasswordForm
from apps.accounts.models import User

_PENDING = "awaiting_code"
_PENDING_SECONDS = 600


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user = form.get_user()
        if not second_factor.is_on(user):
            return super().form_valid(form)
        logout(self.request)  # on a shared tablet, whoever was signed in before
        self.request.session[_PENDING] = {
            "user": user.pk,
            "password": user.get_session_auth_hash(),
            "backend": user.backend,
            "until": time.time() + _PENDING_SECONDS,
            "next": self.get_success_url(),
        }
        return redirect("sign-in-code")


@login_not_required
@never_cache
def enter_code(request: HttpRequest) -> HttpResponse:
    pending = request.session.get(_PENDING, {})
    user = User.objects.filter(pk=pending.get("user"), is_active=True).first()
    if user is None or time.time() > pending["until"] or user.get_session_auth_hash() != pending["password"]:
        return redirect("sign-in")
    form = CodeForm(request.POST or None)
    if form.is_valid():
        with form.catching():
            second_factor.verify(user=user, code=form.cleaned_data["code"])
            del request.session[_PENDING]
            login(request, user, pending["backend"])
            return redirect(pending["next"])
    return render(request, "accounts/code.html", {"form": form})


@login_not_required
def forgotten_password(request: HttpRequest) -> HttpResponse:
    """The answer is the same whether or not the account exists, and does not wait for the mail server."""
    form = ForgottenForm(request.POST or None)
    if letters.can_send() and form.is_valid():
        for person, secret in passwords.request_reset(name_or_email=form.cleaned_data["name"]):
            task = (letters.send_link, person, letters.link_address(request, secret))
            threading.Thread(target=contextvars.copy_context().run, args=task, daemon=True).start()
        messages.success(request, "If that account has an email address, a link is on its way. It works for an hour.")
        return redirect("sign-in")
    return render(request, "accounts/forgotten.html", {"form": form, "can_send": letters.can_send()})


@login_not_required
@never_cache
def password_link(request: HttpRequest, secret: str) -> HttpResponse:
    """It signs nobody in, so a link is no way round the second factor."""
    person = passwords.user_of_link(secret)
    if person is None:
        return render(request, "accounts/link_expired.html", status=404)
    form = NewPasswordForm(request.POST or None)
    if form.is_valid():
        with form.catching():
            passwords.use_link(secret=secret, password=form.cleaned_data["password"])
            messages.success(request, f"Your password is set. Sign in as {person.username}.")
            return redirect("sign-in")
    return render(request, "accounts/choose_password.html", {"form": form, "person": person})
