"""One person's email and calendar."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from apps.accounts.access import Request, requires
from apps.presentation.blocks import Cell, Column, Table, Tone
from apps.programme import feed
from apps.programme.mail.subscriptions import Topics, choose_topics, topics_of
from apps.programme.models import Message, Topic
from apps.programme.views.due import absolute
from apps.web.forms import Options, SchemaForm
from apps.web.mail import mail_notice
from apps.web.tables import requested_table
from apps.web.tags import moment

_LISTED = 20
_TONES: dict[str, Tone] = {"sent": "good", "failed": "bad"}


@requires("view")
def notifications(request: Request) -> HttpResponse:
    options = {"topics": Options(label="Email me", choices=dict(Topic.choices), help="Only of sites that you may see.")}
    post = request.POST if request.method == "POST" else None
    form = SchemaForm(Topics, post, initial={"topics": topics_of(request.user)}, options=options)
    if (topics := form.value()) is not None:
        choose_topics(user=request.user, chosen=topics)
        messages.success(request, "Saved.")
        return redirect("notifications")
    return _page(request, form)


@requires("view")
@require_POST
@never_cache
def calendar_address(request: Request) -> HttpResponse:
    if "revoke" in request.POST:
        feed.revoke_address(user=request.user)
        messages.success(request, "The calendar address no longer works.")
        return redirect("notifications")
    address = absolute(request, reverse("calendar-feed", args=[feed.create_address(user=request.user)]))
    return render(request, "programme/calendar_address.html", {"address": address})


def _page(request: Request, form: SchemaForm[Topics]) -> HttpResponse:
    notice = mail_notice()
    latest = Message.objects.filter(recipient=request.user).exclude(status=Message.Status.DROPPED)[:_LISTED]
    table = Table(
        title="Your latest messages",
        columns=["Time", Column("Subject", width=3), "Status"],
        rows=[[moment(each.created_at), each.subject, _status(each, to_file=bool(notice))] for each in latest],
        empty="There has been none.",
    )
    context = {"form": form, "notice": notice, "table": table, "has_address": feed.has_address(request.user)}
    return requested_table(request, [table]) or render(request, "programme/notifications.html", context)


def _status(message: Message, *, to_file: bool) -> Cell:
    if message.status == Message.Status.SENT and to_file:
        return Cell("Written to a file")
    return Cell(message.get_status_display(), detail=message.cause, tone=_TONES.get(message.status, ""))
