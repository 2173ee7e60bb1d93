import hashlib
import re

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from apps.accounts.access import Request, requires
from apps.reports.selectors import verify


class VerifyForm(forms.Form):
    file = forms.FileField(
        label="The PDF",
        required=False,
        widget=forms.FileInput({"accept": ".pdf,application/pdf"}),
        help_text="Only its checksum is compared. The file is not kept.",
    )
    sha256 = forms.RegexField(
        re.compile(r"^[0-9a-f]{64}\Z", re.IGNORECASE),
        strip=True,
        label="Or its SHA-256",
        required=False,
        error_messages={"invalid": "A SHA-256 has 64 characters, each a digit or a letter from a to f."},
    )

    def clean(self) -> None:
        if not self.errors and not any(self.cleaned_data.values()):
            self.add_error("file", "Choose a PDF, or give its SHA-256.")


@requires("view")
def verify_page(request: Request) -> HttpResponse:
    form, result = VerifyForm(), None
    if request.method == "POST" and (form := VerifyForm(request.POST, request.FILES)).is_valid():
        file, digest = form.cleaned_data["file"], hashlib.sha256()
        for chunk in file.chunks() if file else ():
            digest.update(chunk)
        form, result = VerifyForm(), verify(request.user, digest.hexdigest() if file else form.cleaned_data["sha256"])
    context = {"title": "Check a PDF", "form": form, "submit": "Check", "result": result}
    intro = "Find out whether a PDF is a report that your organisation issued, and whether it is unaltered."
    return render(request, "reports/verify.html", context | {"intro": intro})
