"""Leaflet's files and the page's own, as text to put inside the page."""

import base64
import re
from functools import cache
from graphlib import TopologicalSorter
from importlib.resources import files

_LEAFLET = files("js_lib_leaflet") / "static" / "js_lib_leaflet"
_OWN = files("gisplan.webmap") / "static"
_IMPORT = re.compile(r'^import \{ (\w+(?:, \w+)*) \} from "\./(\w+\.js)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:function|const) (\w+)[ (])", re.MULTILINE)
_OTHER_FORM = re.compile(r"^[^/\n]*\b(?:import|export)\b.*", re.MULTILINE)  # not in a comment


@cache
def own(suffix: str) -> dict[str, str]:
    """The text of the page's files of one kind, by name."""
    names = sorted(file.name for file in _OWN.iterdir() if file.name.endswith(suffix))
    return {name: (_OWN / name).read_text(encoding="utf-8") for name in names}


def bundle(modules: dict[str, str]) -> str:
    """ES modules as one expression, whose value is what main.js exports.

    A `<script type="module">` would run after folium's script, too late for the user's layers.
    """
    needs = {name: [file for _, file in _IMPORT.findall(text)] for name, text in modules.items()}
    script = '(() => {\n"use strict";\nconst $exports = {};\n'
    for name in TopologicalSorter(needs).static_order():
        body = _EXPORT.sub("", _IMPORT.sub(r'const { \1 } = $exports["\2"];', modules[name]))
        if other := _OTHER_FORM.search(body):
            raise ValueError(f"{name}: cannot bundle this form of import or export: {other[0]}")
        for wanted, file in _IMPORT.findall(modules[name]):
            if lacking := set(wanted.split(", ")) - set(_EXPORT.findall(modules[file])):
                raise ValueError(f"{name}: found no export of {min(lacking)} in {file}")
        exported = ", ".join(_EXPORT.findall(modules[name]))
        script += f'$exports["{name}"] = (() => {{\n{body}\nreturn {{ {exported} }};\n}})();\n'
    return script + 'return $exports["main.js"];\n})()'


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
