"""The tile layer, which stays off until the reader switches it on."""

import html
import re
from urllib.parse import urlsplit

import folium

from gisplan.errors import InputError

MAX_ZOOM = 20
_PLACEHOLDER = re.compile(r"\{(?:x|-?y|z|s|r)\}")


def tile_layer(tiles: str | None) -> folium.TileLayer:
    """The layer for a URL template, for a provider that folium knows, or for OpenStreetMap."""
    source = "OpenStreetMap" if tiles is None else tiles.strip()
    try:
        label = _host(source) if "/" in source else source
        layer = folium.TileLayer(
            source,
            attr=f"Tiles: {html.escape(label)}" if "/" in source else None,
            name=f"{html.escape(label)} tiles",
            overlay=True,
            show=False,
            opacity=0.65,  # the plan must stand out
        )
    except ValueError:
        raise InputError(
            f"Cannot use the tiles {source!r} (--tiles). Give a URL with {{z}}, {{x}} and {{y}} and"
            " any key filled in, such as https://tiles.example.org/{z}/{x}/{y}.png, or the name of"
            " a provider that needs no key, such as OpenTopoMap."
        ) from None
    layer.options["max_zoom"] = MAX_ZOOM  # past the source's last level its tiles are stretched
    return layer


def _host(template: str) -> str:
    complete = {"{x}", "{y}", "{z}"} <= set(_PLACEHOLDER.findall(template.replace("{-y}", "{y}")))
    if not complete or re.search(r"[{}<>]", _PLACEHOLDER.sub("", template)):
        raise ValueError(template)
    return (urlsplit(_PLACEHOLDER.sub("", template)).hostname or "Local").lstrip(".")
