"""The forms of signing in and of managing people. They check shapes; the services check the rest."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.utils.text import capfirst

from apps.accounts.access import Request
from apps.accounts.models import Organisation
from apps.accounts.roles import DUTIES, Role
from apps.errors import InputError

_AS_TYPED = {"autocapitalize": "none", "spellcheck": "false"}


class Form(forms.Form):
    @contextmanager
    def catching(self) -> Iterator[None]:
        """Show an `InputError` from a service at the field that its place names."""
        try:
            yield
        except InputError as error:
            self.add_error(error.place if error.place in self.fields else None, capfirst(error.cause) or "")


def _password(label: str, autocomplete: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, max_length=1000, widget=widget, help_text=help_text)


class NewPasswordForm(Form):
    password = _password("New password", "new-password", "At least 12 characters. A few unrelated words work well.")
    again = _password("New password again", "new-password")

    def clean_again(self) -> str:
        if self.cleaned_data["again"] != self.data.get("password"):
            raise forms.ValidationError("The two passwords differ.")
        return self.cleaned_data["again"]


class ConfirmForm(Form):
    """Asks for the password, as a tablet may have been left signed in. Wrong ones count towards the lock-out."""

    current = _password("Your password", "current-password")

    def __init__(self, request: Request) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.request = request

    def clean_current(self) -> str:
        if not authenticate(self.request, username=self.request.user.username, password=self.cleaned_data["current"]):
            raise forms.ValidationError("That is not your password.")
        return ""


class ChangePasswordForm(ConfirmForm, NewPasswordForm):
    field_order = ["current", "password", "again"]


class CodeForm(Form):
    code = forms.CharField(max_length=100, widget=forms.TextInput({"autocomplete": "one-time-code", **_AS_TYPED}))


class EnrolForm(ConfirmForm, CodeForm):
    pass


class ForgottenForm(Form):
    name = forms.CharField(label="Username or email", max_length=254, widget=forms.TextInput(_AS_TYPED))


class TokenForm(Form):
    name = forms.CharField(label="What the new token is for", max_length=200, help_text="Such as “Nightly export”.")


class OrganisationForm(Form):
    name = forms.CharField(max_length=200, help_text="The dam owner, as pages and new reports name it.")


class PersonForm(Form):
    name = forms.CharField(label="Full name", max_length=200, help_text="As records and reports will show it.")
    username = forms.CharField(max_length=150, widget=forms.TextInput(_AS_TYPED), help_text="What they sign in with.")
    email = forms.EmailField(label="Email (optional)", required=False, help_text="For alerts and password links.")
    role = forms.ChoiceField(
        choices=[(role.value, f"{role.label}: {DUTIES[role]}") for role in Role],
        widget=forms.RadioSelect,
        initial=Role.INSPECTOR,
    )
    access = forms.ChoiceField(
        label="Sites that they see",
        choices=[("all", "Every site, new ones too"), ("some", "Only those ticked below")],
        widget=forms.RadioSelect,
        initial="all",
    )
    sites = forms.MultipleChoiceField(required=False, widget=forms.CheckboxSelectMultiple)

    def __init__(self, data: Any, *, organisation: Organisation, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, initial=initial)
        self.fields["sites"].choices = list(organisation.sites.values_list("code", "name"))  # type: ignore[attr-defined]
        if initial:
            del self.fields["username"]

    def details(self) -> dict[str, Any]:
        """The arguments of `add_person` or `change_person`."""
        values = dict(self.cleaned_data)
        if values.pop("access") == "all":
            values["sites"] = None
        return values
