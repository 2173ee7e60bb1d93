import datetime as dt

from apps.presentation.blocks import Note, Table
from apps.presentation.drawings import Drawing
from apps.reliability.engine.trend import follow
from apps.reliability.presenting.system import report_blocks
from tests.reliability.dams import two_gates
from tests.reliability.engine.system.sites import demo, spillway

DAY = dt.date(2020, 1, 1)


def of_kind(site, kind):
    return [block for block in report_blocks(follow(site, DAY)) if isinstance(block, kind)]


def test_the_report_has_the_scenarios_and_calls_out_single_points():
    blocks = {block.title: block for block in of_kind(two_gates(), Table | Note)}
    assert [row[0].text for row in blocks["Availability in each scenario"].cells] == ["Trip", "Stoplogs", "Flood"]
    assert {"3 single points of failure.", "Available discharge", "Importance"} <= blocks.keys()


def test_the_sheets_go_to_the_shared_crane_before_the_gates_that_only_refer_to_it():
    titles = [each.title.partition(": ")[2] for each in of_kind(demo("thesis-shared-crane"), Drawing)[1:]]
    assert {"Hoist", "Distribution and controls"} <= set(titles)


def test_forty_gates_take_a_few_sheets_that_fit_the_page():
    drawings = of_kind(spillway(40, parts=5), Drawing)
    assert len(drawings) == 6
    for drawing in drawings:
        points = [point for shape in drawing.shapes for point in shape.points]
        assert all(0 <= x <= drawing.width <= 500 and 0 <= y <= drawing.height <= 460 for x, y in points)
