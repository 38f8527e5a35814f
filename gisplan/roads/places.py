"""The boundary of a named place, from a Nominatim server through osmnx."""

from typing import Any

import osmnx as ox
import shapely

from gisplan.errors import InputError
from gisplan.roads.cache import cached
from gisplan.roads.servers import BadReplyError, ask, checked_url

_TIMEOUT_S = 30


def find_place(name: str, url: str | None) -> tuple[str, shapely.Geometry]:
    """The full name and the polygon, in degrees, of the best match that has a boundary."""
    server = checked_url(url or ox.settings.nominatim_url, "--nominatim-url")
    found = cached((server, name), lambda: _download(name, server))
    return found["name"], shapely.make_valid(shapely.from_wkt(found["wkt"]))


def _download(name: str, server: str) -> dict[str, str]:
    def take(reply: Any) -> None:
        try:
            kinds = {each["geojson"]["type"] for each in reply if "geojson" in each}
        except (KeyError, TypeError):
            kinds = None
        if kinds is None or not isinstance(reply, list):
            raise BadReplyError("sent something other than a list of places")
        if not kinds & {"Polygon", "MultiPolygon"}:
            raise InputError(
                f"No place with a boundary is called {name!r}. Check the spelling and add the "
                'country, as in "Porto, Portugal", or use --bbox.'
            )

    def call() -> dict[str, str]:
        try:
            place = ox.geocode_to_gdf(name).iloc[0]
        except KeyError as error:
            raise BadReplyError(f"sent a place without {error}") from None
        return {"name": str(place.get("display_name", name)), "wkt": place.geometry.wkt}

    return ask(
        call,
        take,
        failure=f"Cannot look up the place: the server at {server} {{why}}. Try again later, or "
        "use --bbox or --roads.",
        timeout_s=_TIMEOUT_S,
        nominatim_url=server,
    )
