from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.accounts.access import Request, requires
from apps.errors import InputError
from apps.reports.letterhead import MOST_LOGO_BYTES, letterhead_of, set_letterhead
from apps.reports.models import Paper


class LetterheadForm(forms.Form):
    logo = forms.FileField(
        required=False,
        widget=forms.FileInput({"accept": "image/png,image/jpeg,image/webp"}),
        help_text=f"A PNG, JPEG or WebP image of up to {MOST_LOGO_BYTES / 1e6:g} MB. It is printed on white.",
    )
    remove = forms.BooleanField(label="Remove the logo", required=False)
    paper = forms.ChoiceField(choices=Paper.choices, help_text="Whoever makes a site's report can choose the other.")


@requires("administer")
def letterhead_page(request: Request) -> HttpResponse:
    own = letterhead_of(request.user.employer)
    form = LetterheadForm(request.POST or None, request.FILES or None, initial={"paper": own.paper})
    if not own.logo:
        del form.fields["remove"]
    if form.is_valid():
        given = form.cleaned_data
        logo = given["logo"].read(MOST_LOGO_BYTES + 1) if given["logo"] else b"" if given.get("remove") else None
        try:
            set_letterhead(actor=request.user, paper=given["paper"], logo=logo)
        except InputError as error:
            form.add_error(error.place, f"This file {error.cause}.")
        else:
            messages.success(request, "Saved. New PDFs will have it.")
            return redirect("letterhead")
    intro = "They apply to every new PDF. Issued reports stay as they are."
    context = {"title": "Logo and paper", "intro": intro, "form": form, "back": reverse("reports")}
    return render(request, "reports/letterhead.html", context | {"has_logo": bool(own.logo)})


@requires("view")
def logo_image(request: Request) -> HttpResponse:
    if not (logo := letterhead_of(request.user.employer).logo):
        raise Http404
    return HttpResponse(bytes(logo), content_type="image/png", headers={"Cache-Control": "private, no-cache"})
