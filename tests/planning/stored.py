"""Small synthetic sites whose records end shortly before today, for the tests of pages and the API."""

from tests.factories import days_ago
from tests.planning.engine.small_sites import inspection, lift, site, two_gates

QUICK = {"failure_cost": 5e6, "years": 20, "evaluations": 200, "charts": False}


def dam(**more):
    """`two_gates`, with tests whose codes the built-in rules know. Its full travel was four years ago."""
    detects = {"detects": {"partial-lift": 0.8, "full-travel": 1}}
    plain = two_gates()
    nodes = [
        {"code": node.code, "parent": node.parent, "needs": node.needs, "essential": node.essential}
        | {"depends_on": list(node.depends_on), "table": node.table, "shape": node.shape}
        | ({"handbook": {"life_years": node.handbook.life_years}, **detects} if node.handbook else {})
        for node in plain.nodes
    ]
    ratings = {"generator": "good", "wheels_1": "good", "gears_2": "good", "wheels_2": "good"}
    usual = {
        "commissioned": days_ago(12 * 365),
        "tests": [lift("partial-lift"), lift("full-travel", 8, 50_000)],
        "inspections": [
            inspection(days_ago(1461), gears_1="good", **ratings),
            inspection(days_ago(100), gears_1="poor", **ratings),
        ],
        "tests_performed": [
            {"date": days_ago(1461), "test": "full-travel"},
            {"date": days_ago(100), "test": "partial-lift"},
        ],
    }
    return site(nodes, **{**usual, **more})


def failing_dam(**more):
    """Thirty ropes rated alike, of which twelve fail their second test, two years after the first."""
    codes = [f"rope-{number}" for number in range(30)]
    rope = {"name": "Rope", "table": "machine", "handbook": {"life_years": 99, "k": [2]}, "detects": {"lift": 1}}
    tests = [
        {"date": days_ago(10), "test": "lift", "nodes": [code], "passed": number >= 12}
        | {"cause": code if number < 12 else None}
        for number, code in enumerate(codes)
    ]
    return site(
        [{"code": code, **rope} for code in codes],
        commissioned=days_ago(740),
        tests=[lift()],
        inspections=[inspection(days_ago(740), **dict.fromkeys(codes, "fair"))],
        tests_performed=[{"date": days_ago(740), "test": "lift"}, *tests],
        **more,
    )
