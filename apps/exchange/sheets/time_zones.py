"""The time zone in which most of each US state and territory lies."""

_STATES = {
    "America/New_York": (
        "CT Connecticut, DE Delaware, DC District of Columbia, FL Florida, GA Georgia, IN Indiana, KY Kentucky, "
        "ME Maine, MD Maryland, MA Massachusetts, MI Michigan, NH New Hampshire, NJ New Jersey, NY New York, "
        "NC North Carolina, OH Ohio, PA Pennsylvania, RI Rhode Island, SC South Carolina, VT Vermont, VA Virginia, "
        "WV West Virginia"
    ),
    "America/Chicago": (
        "AL Alabama, AR Arkansas, IL Illinois, IA Iowa, KS Kansas, LA Louisiana, MN Minnesota, MS Mississippi, "
        "MO Missouri, NE Nebraska, ND North Dakota, OK Oklahoma, SD South Dakota, TN Tennessee, TX Texas, WI Wisconsin"
    ),
    "America/Denver": "CO Colorado, ID Idaho, MT Montana, NM New Mexico, UT Utah, WY Wyoming",
    "America/Phoenix": "AZ Arizona",
    "America/Los_Angeles": "CA California, NV Nevada, OR Oregon, WA Washington",
    "America/Anchorage": "AK Alaska",
    "America/Puerto_Rico": "PR Puerto Rico, VI Virgin Islands",
    "Pacific/Honolulu": "HI Hawaii",
    "Pacific/Guam": "GU Guam",
}
_ZONES = {
    name.lower(): zone for zone, states in _STATES.items() for each in states.split(", ") for name in each.split(" ", 1)
}


def time_zone_of(state: str) -> str | None:
    """By a state's name or its two letters."""
    return _ZONES.get(" ".join(state.lower().split()))
