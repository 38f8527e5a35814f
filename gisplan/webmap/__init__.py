"""The map of a plan: one folium page that needs no network."""

from os import PathLike

import folium

from gisplan.mission.record import Record
from gisplan.storage.files import replacing
from gisplan.webmap.content import content
from gisplan.webmap.page import PlanMap
from gisplan.webmap.tiles import tile_layer


def draw(mission: Record, *, tiles: str | None = None) -> folium.Map:
    """Draw `mission`. `tiles`, a URL template or a provider's name, replaces OpenStreetMap's."""
    return PlanMap(tiles=tile_layer(tiles), content=content(mission))


def write(mission: Record, path: str | PathLike[str], *, tiles: str | None = None) -> None:
    """Write the page, replacing `path` only once the new one is whole."""
    page = draw(mission, tiles=tiles)
    with replacing(path) as temporary:
        page.save(temporary)
