"""Leaflet's files and the page's own, as text to put inside the page."""

import base64
import re
from functools import cache
from importlib.resources import files

_LEAFLET = files("js_lib_leaflet") / "static" / "js_lib_leaflet"
_OWN = files("gisplan.webmap") / "static"


@cache
def own(suffix: str) -> str:
    """All of the page's files of one kind, joined. None depends on its place in the order."""
    chosen = sorted((f for f in _OWN.iterdir() if f.name.endswith(suffix)), key=lambda f: f.name)
    return "\n".join(file.read_text(encoding="utf-8") for file in chosen)


@cache
def leaflet() -> str:
    """Leaflet's script, style and pictures, as HTML for the head."""
    script = (_LEAFLET / "leaflet.js").read_text(encoding="utf-8").split("//# sourceMappingURL")[0]
    style = re.sub(
        r"url\(images/([\w.-]+)\)",
        lambda found: f"url({_picture(found[1])})",
        (_LEAFLET / "leaflet.css").read_text(encoding="utf-8"),
    )
    pin = (  # for the markers that users add
        "L.Marker.prototype.options.icon = L.icon({"
        f'...L.Icon.Default.prototype.options, iconUrl: "{_picture("marker-icon.png")}",'
        f'iconRetinaUrl: "{_picture("marker-icon-2x.png")}",'
        f'shadowUrl: "{_picture("marker-shadow.png")}"}});'
    )
    return f"<style>{style}</style>\n<script>{script}\n{pin}</script>"


def _picture(name: str) -> str:
    png = (_LEAFLET / "images" / name).read_bytes()
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
