"""Dates and times as people and spreadsheet programs write them."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress

from apps.description.scalars import EARLIEST_YEAR, LATEST_YEAR, show
from apps.errors import InputError

ORDERS = ("dmy", "mdy", "ymd")
EPOCH_1900 = dt.datetime.fromisoformat("1899-12-30")  # right from March 1900: Excel takes 1900 for a leap year
EPOCH_1904 = dt.datetime.fromisoformat("1904-01-01")

_MONTH_NAMES = (  # English, French, German, Spanish
    "january february march april may june july august september october november december",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_MONTHS = {
    name[:length]: month
    for names in _MONTH_NAMES
    for month, name in enumerate(names.split(), start=1)
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
_CLOCK = (
    r"(?P<hour>\d{1,2})(?:(?::| ?h ?)(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?|(?= ?[ap]))"
    r"(?: ?(?P<half>[ap])\.? ?m\.?)?(?: ?(?P<zone>z|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?|utc|gmt))?"
)
_TIME = re.compile(_CLOCK, re.ASCII)
_WITH_TIME = re.compile(rf"(?P<day>.+?)(?:,? (?:at )?|t){_CLOCK}", re.ASCII)
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b[., ]*")
_FIGURES = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?|(\d{4})()(\d\d)(\d\d)", re.ASCII)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?", re.ASCII)  # 1927 onwards; fewer digits may be a year
_SHORT_YEAR = re.compile(r"(?!.*\d{4})")


def from_serial(days: float, uses_1904: bool = False) -> dt.datetime | dt.time | None:
    """What a workbook's count of days stands for. Less than one day is a time of day."""
    if not 0 <= days < 2_958_465:
        return None
    epoch = EPOCH_1904 if uses_1904 else EPOCH_1900 + dt.timedelta(days=days < 60)
    moment = epoch + dt.timedelta(seconds=round(days * 86_400))
    return moment.time() if days < 1 else moment


def iso_moment(text: str) -> dt.datetime | dt.time:
    return dt.time.fromisoformat(text) if text[2:3] == ":" else dt.datetime.fromisoformat(text)


def is_serial(text: str) -> bool:
    return bool(_SERIAL.fullmatch(text))


def has_short_year(text: str) -> bool:
    return bool(_SHORT_YEAR.match(text))


def readings(text: str, uses_1904: bool = False) -> dict[str, dt.datetime]:
    """Order → the moment, for each order in which the text is a date. One that needs no order is the same in all."""
    if is_serial(text):
        serial = from_serial(float(text.replace(",", ".")), uses_1904)
        if isinstance(serial, dt.datetime):
            return dict.fromkeys(ORDERS, serial)
    day, time = _plain(text), dt.time()
    if match := _WITH_TIME.fullmatch(day):
        day, time = match["day"], _clock(match, text)
    candidates = _candidates(_WEEKDAY.sub("", day))
    if not candidates:
        raise InputError("", f"expected a date such as 2024-03-31, found {show(text)}")
    found = {}
    for order, (year, month, day_of_month) in candidates.items():
        with suppress(ValueError):
            found[order] = dt.datetime.combine(dt.date(_year(year), int(month), int(day_of_month)), time)
    if not found:
        raise InputError("", f"{show(text)} is not a day of the calendar")
    return found


def checked(moment: dt.datetime) -> dt.datetime:
    if not EARLIEST_YEAR <= moment.year <= LATEST_YEAR:
        raise InputError("", f"the year must be between {EARLIEST_YEAR} and {LATEST_YEAR}, not {moment.year}")
    return moment


def to_time(text: str) -> dt.time:
    match = _TIME.fullmatch(_plain(text))
    if match is None or match["zone"]:
        raise InputError("", f"expected a local time of day such as 14:30, found {show(text)}")
    return _clock(match, text)


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:100].casefold())
    return " ".join(re.sub("[\u2010-\u2015−]", "-", re.sub("[\u0300-\u036f]", "", letters)).split())


def _candidates(text: str) -> dict[str, tuple[str, str, str]]:
    """Order → (year, month, day)."""
    if match := _FIGURES.fullmatch(text):
        first, mark, second, third = (each for each in match.groups() if each is not None)
        if len(first) == 4:
            return dict.fromkeys(ORDERS, (first, second, third))
        if len(first) > 2 or len(third) not in (2, 4):
            return {}
        found = {"dmy": (third, second, first), "mdy": (third, first, second)}
        return found | {"ymd": (first, second, third)} if mark == "-" and len(first + third) == 4 else found
    words = re.findall(r"[^\W\d]+|[0-9]+", re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b", "", text))
    months = [str(_MONTHS[word]) for word in words if word in _MONTHS]
    figures = [word for word in words if word.isdecimal()]
    if len(words) != 3 or len(months) != 1 or len(figures) != 2:
        return {}
    year, day = figures if len(figures[0]) == 4 else figures[::-1]
    return dict.fromkeys(ORDERS, (year, months[0], day)) if len(year) in (2, 4) else {}


def _year(text: str) -> int:
    """Two digits are the latest such year up to next year."""
    latest = dt.datetime.now(dt.UTC).year + 1
    return int(text) if len(text) == 4 else latest - (latest - int(text)) % 100


def _clock(match: re.Match[str], text: str) -> dt.time:
    hour, half, zone = int(match["hour"]), match["half"], None
    with suppress(ValueError):
        if match["zone"]:
            offset = match["zone"].lstrip("zutcgm")
            zone = dt.time.fromisoformat(f"00:00{offset}").tzinfo if offset else dt.UTC
        if not half or 1 <= hour <= 12:
            hour = hour % 12 + 12 * (half == "p") if half else hour
            micro = int((match["fraction"] or "").ljust(6, "0")[:6])
            return dt.time(hour, int(match["minute"] or 0), int(match["second"] or 0), micro, zone)
    raise InputError("", f"{show(text)} has no such time of day")
