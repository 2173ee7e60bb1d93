import hashlib
import json
import re
from pathlib import Path

from apps.description.severity import best_state, is_red_flag
from apps.description.site import Assumptions
from apps.description.tables import builtin_tables

DIGESTS = json.loads((Path(__file__).parents[1] / "data" / "table-digests.json").read_text())
BANDS = [(0, 9), (10, 24), (25, 39), (40, 54), (55, 69), (70, 84), (85, 100)]  # Kalantarnia (2013), table 3-1


def digest(table):
    meaning = {each.code: [float(each.weight), {s.code: s.ci for s in each.states}] for each in table.indicators}
    return hashlib.sha256(json.dumps(meaning, sort_keys=True).encode()).hexdigest()[:16]


def test_a_released_table_never_changes_its_codes_or_ranges():
    # Stored ratings point at these. To correct a table, add a file with the next version, and its digest.
    assert {table.ref: digest(table) for table in builtin_tables()} == DIGESTS
    assert len(builtin_tables()) == len(DIGESTS)


def test_all_of_appendix_a_is_there_with_the_site_presence_table_and_the_projects_own():
    first = [table for table in builtin_tables() if table.version == 1]
    cited = [re.fullmatch(r"Kalantarnia \(2013\), table A-(\d+)", table.source) for table in first]
    assert sorted(int(match[1]) for match in cited if match) == list(range(1, 66))
    others = {table.code: table.origin for table, match in zip(first, cited, strict=True) if not match}
    own = dict.fromkeys(["analysis", "data-processing", "perimeter-security", "seals"], "project")
    assert others.items() >= (own | {"site-presence": "published"}).items()


def test_every_state_is_described_and_spans_whole_bands_of_the_scale():
    lows, highs = zip(*BANDS, strict=True)
    for table in builtin_tables():
        assert table.function and table.category, table.code
        for indicator in table.indicators:
            assert not is_red_flag(best_state(indicator, Assumptions()), Assumptions()), table.code
            for state in indicator.states:
                assert state.text and state.ci[0] in lows and state.ci[1] in highs, (table.code, state.code)


def test_the_hoist_brake_has_the_ranges_of_table_a_48():
    brake = next(table for table in builtin_tables() if table.ref == "hoist-brake")
    assert [state.ci for state in brake.indicators[0].states] == [(85, 100), (40, 84), (10, 39), (0, 9)]
    assert brake.inferred_states == 0
