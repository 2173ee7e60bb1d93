"""Descriptions and form posts for tests."""

import datetime as dt
from dataclasses import replace
from html.parser import HTMLParser

from apps.description.records import GateTest, Inspection, Rating
from apps.description.severity import best_state
from apps.description.site import today_in

PASSWORD = "a long test password"


def days_ago(days):
    return today_in("UTC") - dt.timedelta(days=days)


def good_history(description, *, days=10):
    """The site with one inspection in the best states, and one pass of each test."""
    ratings = {
        node.code: {
            indicator.code: Rating(state=best_state(indicator, description.assumptions).code)
            for indicator in description.table_index[node.table].indicators
        }
        for node in description.nodes
        if node.table
    }
    common = {"date": days_ago(days), "author": "A. Tester"}
    return replace(
        description,
        inspections=(Inspection(id="first", ratings=ratings, **common),),
        tests_performed=tuple(
            GateTest(id=f"first-{test.code}", test=test.code, **common) for test in description.tests
        ),
    )


def brake(state="slips", *, days=0, gate=1, comment="", **fields):
    """An inspection of one hoist brake."""
    ratings = {f"gate-{gate}-brake": {"holding": Rating(state=state, comment=comment)}}
    return Inspection(date=days_ago(days), ratings=ratings, **fields)


def form_values(html):
    """What a browser would post for the untouched controls of a page: name → list of values."""
    reader = _Controls()
    reader.feed(html if isinstance(html, str) else html.content.decode())
    return reader.values


def fill(client, url, changes, **options):
    """Post a page's form as it was shown, with some changes."""
    return client.post(url, form_values(client.get(url)) | changes, **options)


class _Controls(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.select, self.textarea = {}, None, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name = attrs.get("name")
        if tag == "input" and name and (attrs.get("type") not in ("checkbox", "radio") or "checked" in attrs):
            self.values.setdefault(name, []).append(attrs.get("value") or ("on" if "checked" in attrs else ""))
        elif tag == "select":
            self.select = name
        elif tag == "option" and ("selected" in attrs or self.select not in self.values):
            self.values[self.select] = [attrs.get("value") or ""]
        elif tag == "textarea":
            self.textarea, self.values[name] = name, [""]

    def handle_data(self, data):
        if self.textarea:
            self.values[self.textarea] = [data.removeprefix("\n")]

    def handle_endtag(self, tag):
        self.textarea = None


def copy(row, **changes):
    """An unsaved row like this one."""
    values = {each.attname: getattr(row, each.attname) for each in row._meta.fields if each.attname != "id"}
    return type(row)(**values | changes)
