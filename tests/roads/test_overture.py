"""Road layers with Overture's schema."""

import json

import geopandas as gpd
import numpy as np
import pytest
from shapely import LineString

from gisplan.errors import InputError
from tests.roads.towns import METRES, block, drive, metres

SOUTH, REST = (points for points, _ in block())
CORNERS = [(0, 0), (400, 0)]


def segments(*rows):
    usual = {"subtype": "road", "class": "tertiary", "access_restrictions": None}
    records = [usual | more | {"geometry": LineString(line)} for line, more in rows]
    return gpd.GeoDataFrame(records, crs=METRES).to_crs(4326)


def rule(access, between=None, **when):
    return {"access_type": access, "when": when or None, "between": between}


def over(dimension, value, unit):
    return [{"dimension": dimension, "comparison": "greater_than", "value": value, "unit": unit}]


def with_rules(*rules):
    return segments((SOUTH, {"access_restrictions": list(rules)}), (REST, {}))


@pytest.mark.parametrize(
    ("rules", "east", "west"),
    [
        ([rule("denied", heading="forward")], 1200, 400),
        ([rule("denied")], 1200, 1200),
        ([rule("denied", mode=["foot", "hgv"])], 400, 400),
        ([rule("denied"), rule("allowed", mode=["car"])], 400, 400),
        ([rule("denied"), rule("allowed", during="Su")], 1200, 1200),
        ([rule("denied", during="Su")], 1200, 1200),
        ([rule("denied", heading="backward"), rule("designated", mode=["car"])], 400, 1200),
        ([rule("denied", heading="backward"), rule("allowed", heading="backward", mode=["bus"])],
         400, 1200),
        ([rule("allowed", recognized=["as_private"])], 1200, 1200),
        ([rule("allowed", using=["to_farm"])], 1200, 1200),
        ([rule("allowed", using=["at_destination"])], 400, 400),
        ([rule("denied", vehicle=over("height", 9, "ft"))], 1200, 1200),
        ([rule("denied", vehicle=over("height", 11, "ft"))], 400, 400),
        ([rule("denied", vehicle=over("weight", 2, "t"))], 400, 400),
    ],
    ids=str,
)  # fmt: skip
def test_access_restrictions_decide_which_way_a_segment_is_driven(rules, east, west):
    assert metres(CORNERS, with_rules(*rules), truck_height_m=3) == [[0, east], [west, 0]]


@pytest.mark.parametrize("form", [json.dumps, repr, np.array])
def test_rules_may_be_text_or_arrays(form):
    cell = form([rule("denied", heading="backward", mode=None)])
    assert (
        metres(CORNERS, segments((SOUTH, {"access_restrictions": cell}), (REST, {})))[1][0] == 1200
    )


@pytest.mark.parametrize(
    "more",
    [{"subtype": "rail", "class": "unknown"}, {"subtype": "water"}, {"class": "steps"},
     {"road_flags": [{"values": ["is_under_construction"]}]}],
    ids=str,
)  # fmt: skip
def test_what_is_no_street_is_not_driven(more):
    assert metres(CORNERS, segments((SOUTH, more), (REST, {})))[0][1] == 1200


def test_a_rule_for_a_part_of_a_segment_leaves_the_rest_open():
    found = metres([(50, 0), (150, 0), (350, 0)], with_rules(rule("denied", [0.5, 0.75])))
    assert found[0] == [0, 100, 1300]


def test_no_stop_is_in_the_part_that_is_a_tunnel():
    flags = {"road_flags": [{"values": ["is_tunnel"], "between": [0.25, 0.75]}]}
    driving = drive([(0, 0), (180, 0)], segments((SOUTH, flags), (REST, {})))
    assert driving.stops_xy[1] == pytest.approx([100, 0], abs=0.1)


def test_speed_limits_are_read():
    limits = {"speed_limits": [{"max_speed": {"value": 25, "unit": "mph"}}]}
    seconds = drive(CORNERS, segments((SOUTH, limits)), unknown_kmh=30).seconds
    assert seconds[0, 1] == pytest.approx(400 * 3.6 / 40.23, rel=1e-3)


def crossing(*steps, heading="forward"):
    """A road north through two connectors, with a road west from each."""

    def row(name, line, **at):
        return line, {"id": name, "connectors": [{"connector_id": c, "at": at[c]} for c in at]}

    line, start = row("south", [(0, -200), (0, 0)], a=1)
    start["prohibited_transitions"] = [
        {
            "sequence": [{"connector_id": c, "segment_id": s} for c, s in steps],
            "final_heading": heading,
            "when": {"heading": "forward"},
        }
    ]
    return segments(
        (line, start),
        row("north", [(0, 0), (0, 200), (0, 500)], a=0, b=0.4),
        row("first", [(300, 0), (0, 0), (-200, 0)], a=0.6),
        row("second", [(0, 200), (-200, 200)], b=0),
    )


@pytest.mark.parametrize(
    ("layer", "expected"),
    [
        (crossing(("a", "first")), [600, 200, 400]),
        (crossing(("a", "first"), heading="backward"), [200, 600, 400]),
        (crossing(("a", "north"), ("b", "second")), [200, 200, 800]),
    ],
)
def test_prohibited_transitions_are_obeyed(layer, expected):
    assert metres([(0, -100), (-100, 0), (100, 0), (-100, 200)], layer)[0][1:] == expected


@pytest.mark.parametrize(
    "cell", ['[{"access_type": "den', [rule("maybe")], [rule("denied", [0, 7])]]
)
def test_a_rule_that_cannot_be_read_is_refused(cell):
    with pytest.raises(InputError, match="Overture's schema"):
        drive(CORNERS, segments((SOUTH, {"access_restrictions": cell})))
