"""The search, the lists of stops and the street names."""

import pytest

from tests.webmap import town

HOSTILE = "<img src=http://x.invalid> {{7*7}}"
NAMES = ["São João", "Pier 3", "Łódź Straße", "Joao's", HOSTILE, "长沙", "Far"]


@pytest.fixture(scope="module")
def named():
    plan = town.plan(names=NAMES)
    plan.stops["street"] = ["Quay", HOSTILE, None, None, "Quay"]
    plan.roads["name"] = [HOSTILE if road == "primary" else None for road in plan.roads["highway"]]
    return plan


def test_the_search_ignores_accents_and_case_and_knows_numbers(named, visit):
    page = visit(named).page
    for typed, found in {
        "JOAO": [3, 0], "joão sao": [0], "lodz strasse": [2], "3": [2, 1], "#7": [6],
        "沙": [5], "<img": [4], "(": [],
    }.items():  # fmt: skip
        page.get_by_label("Find a target").fill(typed)
        assert page.locator(".gp-search strong").all_inner_texts() == [NAMES[i] for i in found]
    assert "No target" in page.inner_text(".gp-search p")


@pytest.mark.parametrize("phone", [False, True])
def test_the_keyboard_chooses_a_target(named, visit, phone):
    reader = visit(named, phone=phone)
    reader.page.get_by_label("Find a target").fill("joao")
    for key in ("ArrowDown", "Enter"):
        reader.page.keyboard.press(key)
    assert NAMES[0] in reader.text(".leaflet-popup-content")
    assert reader.sees(*town.PLACES[0])
    assert reader.page.locator(".gp-search li").count() == 0


def test_the_list_of_stops_leads_to_each(named, visit):
    reader = visit(named)
    reader.page.locator(".gp-stop-list summary").click()
    reader.page.locator(".gp-stop-list button").nth(2).click()
    names = reader.page.locator(".gp-stop-list strong").all_inner_texts()
    assert names == ["Base", *NAMES[:3], "Base"]
    assert HOSTILE in reader.text(".gp-stop-list")
    assert NAMES[1] in reader.text(".leaflet-popup-content")
    assert reader.errors + reader.requests == []


def test_streets_are_named_at_close_zoom_only(named, visit):
    reader = visit(named)
    for zoom, names in ((14, set()), (16, {HOSTILE})):
        reader.ask_map("(map, zoom) => void map.setZoom(zoom, {animate: false})", zoom)
        assert set(reader.page.locator(".gp-street").all_inner_texts()) == names
    reader.switch("Roads")
    assert reader.page.locator(".gp-street").count() == 0
    assert reader.errors + reader.requests == []
