"""The result is a folium map like any other."""

import copy
import re

import folium
import folium.plugins
import pytest
from PIL import Image
from pyproj import Transformer

from gisplan import webmap
from gisplan.errors import InputError
from tests.webmap import town

TILES = "https://tiles.example.org/{z}/{x}/{y}.png?key=a&style=b"


def latlon(x, y):
    return Transformer.from_crs(town.crs_at(), 4326).transform(x, y)


def links(page):
    return re.findall(
        r'<(?:script src|link rel="stylesheet" href)="([^"]+)', page.get_root().render()
    )


def test_other_maps_keep_their_libraries(mission):
    before = links(folium.Map())
    page = webmap.draw(mission)
    page.add_js_link("mine", "mine.js")
    assert links(page) == ["mine.js"]
    assert links(folium.Map()) == before != []


def test_a_plugin_gets_the_libraries_that_it_counts_on(mission):
    page = webmap.draw(mission)
    folium.plugins.MarkerCluster().add_to(page)
    found = " ".join(links(page))
    assert "jquery" in found
    assert "markercluster" in found
    assert "leaflet.js" not in found


def test_users_layers_work_offline_even_if_added_after_a_first_showing(visit, mission):
    page = webmap.draw(mission)
    page._repr_html_()
    group = folium.FeatureGroup("Depots").add_to(page)
    folium.Marker(latlon(300, 300), popup="North <i>depot</i>").add_to(group)
    folium.Circle(latlon(900, 200), radius=60, fill=True, popup="Yard").add_to(group)
    reader = visit(page)
    assert reader.click(900, 200) == "Yard"
    reader.page.locator("img.leaflet-marker-icon").click()
    assert reader.text(".leaflet-popup-content") == "North depot"
    reader.switch("Depots")
    assert reader.page.locator("img.leaflet-marker-icon").count() == 0
    assert (reader.errors, reader.requests) == ([], [])


def test_the_users_layer_control_takes_the_place_of_ours(visit, mission):
    page = webmap.draw(mission)
    page._repr_html_()
    folium.LayerControl(collapsed=False).add_to(page)
    assert "Sorties" in visit(page).text(".leaflet-control-layers")


def test_a_layer_that_is_switched_off_takes_its_symbols_with_it(visit, mission):
    reader = visit(mission)
    marks = reader.page.locator(".gp-symbol :is(.gp-tag, .gp-takeoff, .gp-landing), .gp-flight")
    assert marks.count() == 8
    reader.switch("Sorties")
    assert marks.count() == 0


def test_a_notebook_that_shows_the_map_late_still_gets_the_whole_plan(visit, mission):
    cell = folium.Figure()
    shown = f'<div id="cell" hidden>{mission.to_map()._repr_html_()}</div>'
    cell.html.add_child(folium.Element("{% raw %}" + shown + "{% endraw %}"))
    reader = visit(cell)
    reader.page.evaluate("cell.hidden = false")
    stops = reader.page.frame_locator("iframe").locator(".gp-symbol .gp-stop")
    stops.nth(2).wait_for()
    assert sorted(stops.all_inner_texts()) == ["1", "2", "3"]
    assert (reader.errors, reader.requests) == ([], [])


def test_a_copy_of_the_map_gives_the_same_page(mission):
    page = webmap.draw(mission)
    assert copy.deepcopy(page).get_root().render() == page.get_root().render()


def test_tiles_are_asked_for_once_switched_on_and_a_failure_is_explained(visit, mission):
    reader = visit(webmap.draw(mission, tiles=TILES))
    assert reader.requests == []
    reader.switch("tiles.example.org")
    reader.page.get_by_text("The tiles did not load").wait_for()
    wanted = r"https://tiles\.example\.org/\d+/\d+/\d+\.png\?key=a&style=b"
    assert {bool(re.fullmatch(wanted, url)) for url in reader.requests} == {True}


@pytest.mark.parametrize(("tiles", "credit"), [(None, "OpenStreetMap"), ("OpenTopoMap", "SRTM")])
def test_a_known_provider_is_credited(mission, tiles, credit):
    children = webmap.draw(mission, tiles=tiles)._children.values()
    (layer,) = [each for each in children if isinstance(each, folium.TileLayer)]
    assert credit in layer.options["attribution"]


@pytest.mark.parametrize(
    "tiles", ["", "nowhere", "https://example.org/", TILES + "{token}", TILES + "{{7*7}}", "MapBox"]
)
def test_unusable_tiles_are_refused_and_the_old_page_stays(mission, tmp_path, tiles):
    (tmp_path / "map.html").write_text("old")
    with pytest.raises(InputError, match="--tiles"):
        webmap.write(mission, tmp_path / "map.html", tiles=tiles)
    assert (tmp_path / "map.html").read_text() == "old"


def test_tiles_that_load_take_the_place_of_the_roads_until_switched_off(visit, mission, tmp_path):
    Image.new("RGB", (256, 256)).save(tmp_path / "tile.png")
    reader = visit(webmap.draw(mission, tiles="./tile.png?{z}/{x}/{y}"))
    roads = reader.page.locator("canvas")
    assert roads.is_visible()
    reader.switch("Local tiles")
    roads.wait_for(state="hidden")
    reader.switch("Local tiles")
    assert roads.is_visible()


def test_two_maps_in_one_figure_play_apart(visit, mission):
    figure = folium.Figure()
    for _ in range(2):
        webmap.draw(mission).add_to(figure)
    reader = visit(figure)
    reader.page.locator(".gp-slider").last.fill("60")
    assert reader.page.locator(".gp-clock").all_inner_texts() == ["0:00:00", "0:01:00"]
    assert reader.errors == []


@pytest.mark.parametrize("control", ["zoom_control", "attribution_control"])
def test_the_plan_shows_without_a_control_that_the_user_turned_off(visit, mission, control):
    page = webmap.draw(mission)
    page.options[control] = False
    reader = visit(page)
    assert reader.errors == []
    assert reader.page.locator(".gp-flight").count() == 2
