"""The QGIS plugin. `gisplan qgis-plugin` zips this folder, and QGIS imports it as `gisplan`.

It runs in QGIS's Python, which may be 3.9 and has no planner. So its imports are relative, or of
QGIS and the standard library, and all that it knows of the commands is in `commands.json`.
"""


def classFactory(iface: object) -> object:
    """What QGIS calls to load the plugin."""
    from .provider import Plugin

    return Plugin()
