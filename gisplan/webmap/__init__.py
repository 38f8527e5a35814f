"""The map of a plan: one folium page that needs no network."""

from os import PathLike

import folium

from gisplan.files import replacing
from gisplan.mission import Mission
from gisplan.webmap.content import content
from gisplan.webmap.page import PlanMap
from gisplan.webmap.tiles import tile_layer


def draw(mission: Mission, *, tiles: str | None = None) -> folium.Map:
    """Draw `mission`. `tiles`, a URL template or a provider's name, replaces OpenStreetMap's."""
    return PlanMap(tiles=tile_layer(tiles), content=content(mission))


def write(mission: Mission, path: str | PathLike[str], *, tiles: str | None = None) -> None:
    """Write the page, replacing `path` only once the new one is whole."""
    page = draw(mission, tiles=tiles)
    with replacing(path) as temporary:
        page.save(temporary)
