import json
import re
from functools import cache

import folium
import pytest
from pyproj import Transformer

from gisplan import Mission, webmap
from tests.webmap import town


class Reader:
    """Someone looking at the page, who notes every error and every request that it makes."""

    def __init__(self, page):
        self.page, self.errors, self.requests = page, [], []
        page.set_default_timeout(20_000)
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("request", lambda r: r.url.startswith("http") and self.requests.append(r.url))
        page.route(re.compile("^http"), lambda route: route.abort())

    def open(self, path, crs):
        self.errors, self.requests = [], []
        self.to_lonlat = Transformer.from_crs(crs, 4326, always_xy=True).transform
        self.page.goto(path.as_uri())
        return self

    def ask_map(self, function, argument=None):
        """Call a JavaScript function with Leaflet's map, which folium keeps in a global."""
        leaflet_map = "window[document.querySelector('.folium-map').id]"
        return self.page.evaluate(f"({function})({leaflet_map}, {json.dumps(argument)})")

    def pixel(self, x, y):
        """Where a place of the plan's CRS is on the screen."""
        return self.ask_map(
            """(map, [lon, lat]) => {
                lon += 360 * Math.round((map.getCenter().lng - lon) / 360);
                const box = map.getContainer().getBoundingClientRect();
                const {x, y} = map.latLngToContainerPoint([lat, lon]);
                return [box.x + x, box.y + y];
            }""",
            self.to_lonlat(x, y),
        )

    def sees(self, x, y):
        box, (left, top) = self.page.locator(".folium-map").bounding_box(), self.pixel(x, y)
        return 0 < left - box["x"] < box["width"] and 0 < top - box["y"] < box["height"]

    def click(self, x, y):
        """Click a place, return what the popup says, and put the view back as it was."""
        centre = self.ask_map("map => map.getCenter()")
        self.page.mouse.click(*self.pixel(x, y))
        said = self.text(".leaflet-popup-content")
        self.ask_map(
            "(map, at) => void map.closePopup().stop().panTo(at, {animate: false})", centre
        )
        return said

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    def centre(self, selector):
        box = self.page.locator(selector).bounding_box()
        return [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]

    def slide_to(self, time_s):
        self.page.locator(".gp-slider").fill(str(time_s))

    def switch(self, layer):
        self.page.locator(".leaflet-control-layers").hover()
        self.page.locator(".leaflet-control-layers label", has_text=layer).click()


@pytest.fixture(scope="package")
def browser(need):
    from maps.browser import CHROMIUM, chromium

    need(CHROMIUM, "chromium on the PATH, to test the map in a browser")
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def mission():
    return town.plan()


@pytest.fixture(scope="package")
def readers(browser):
    """One tab for each kind of screen, since a new tab costs more than most tests."""

    @cache
    def reader(phone):
        size = {"width": 360, "height": 700} if phone else {"width": 1200, "height": 800}
        page = browser.new_page(viewport=size, offline=True, has_touch=phone, is_mobile=phone)
        return Reader(page)

    return reader


@pytest.fixture
def visit(readers, tmp_path):
    """Open the page of a mission or of a folium map, offline."""

    def open_page(shown, *, phone=False):
        crs = town.crs_at()
        if isinstance(shown, Mission):
            crs, shown = shown.targets.crs, webmap.draw(shown)
        if isinstance(shown, folium.Map):
            shown.options.update(zoom_animation=False, fade_animation=False)  # nothing to wait for
        shown.save(tmp_path / "map.html")
        return readers(phone).open(tmp_path / "map.html", crs)

    return open_page
