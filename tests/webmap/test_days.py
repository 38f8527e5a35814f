"""Launch sites, days and the reserve on the page."""

import pytest

import gisplan
from tests.planner import town
from tests.planner.test_parking import CREW, MID_BLOCKS


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    roads = town.write_roads(tmp_path_factory.mktemp("town") / "town.osm")
    with pytest.warns(gisplan.GisplanWarning):
        return gisplan.plan(town.places(MID_BLOCKS), roads=roads, settings=CREW, iterations=2000)


def test_one_day_is_shown_at_a_time(week, visit):
    reader = visit(week)
    shown = [".gp-flight", ".gp-sortie-list .gp-entry"]
    assert [
        reader.page.locator(f"{each}:not(.gp-other-day, [hidden])").count() for each in shown
    ] == [len(week.sorties)] * 2
    reader.page.select_option(".gp-days", "2")
    on_day = (week.sorties["day"] == 2).sum()
    assert [
        reader.page.locator(f"{each}:not(.gp-other-day, [hidden])").count() for each in shown
    ] == [on_day] * 2
    assert reader.page.locator(".gp-truck-row:visible").all_inner_texts() == ["Day 2"]
    assert not reader.errors


def test_the_clock_runs_for_one_days_truck(week, visit):
    reader = visit(week)
    reader.slide_to(100)
    assert reader.page.locator(".gp-days").input_value() == "1"
    assert reader.page.locator(".gp-moving-truck").count() == 1


def test_a_site_has_its_mark_and_when_chosen_its_circle_of_sight(week, visit):
    reader, site = visit(week), week.stops.dropna(subset="site").geometry.iloc[0]
    assert reader.page.locator(".gp-symbol .gp-site").count()
    assert not reader.page.locator(".gp-sight").count()
    assert "Launch site" in reader.click(site.x, site.y)
    [[x, y], [east, _]] = [reader.pixel(*at) for at in (site.coords[0], shifted(site, 300))]
    circle = reader.page.locator(".gp-sight").bounding_box()
    assert reader.centre(".gp-sight") == pytest.approx([x, y], abs=2)
    assert circle["width"] / 2 == pytest.approx(east - x, abs=3)


def shifted(point, east_m):
    degrees_per_m = (town.lonlat(1000, 1000)[0] - town.lonlat(0, 1000)[0]) / 1000
    return point.x + east_m * degrees_per_m, point.y


def test_battery_bars_show_the_reserve(week, visit):
    reader = visit(week)
    bar = reader.page.locator(".gp-battery").first
    assert "75%" in bar.evaluate("bar => getComputedStyle(bar).backgroundImage")
    assert reader.page.locator(".gp-reserve-key").is_visible()
