"""Redraw docs/pictures/qgis.png: `python -m maps.qgis_window`. It needs QGIS and xvfb-run."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from zipfile import ZipFile

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
GAP = 12
# A new profile that has the plugin and asks nothing of the network.
SETTINGS = """\
[PythonPlugins]
gisplan=true
processing=true
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[qgis]
checkVersion=false
[app]
plugin_installer\\checkOnStart=false
"""


def photograph(folder: Path) -> None:
    """Leave dialog.png and window.png in `folder`."""
    profile, plugin = folder / "profiles/default", folder / "plugin.zip"
    subprocess.run([sys.executable, "-m", "gisplan", "qgis-plugin", "-o", plugin], check=True)
    with ZipFile(plugin) as archive:
        archive.extractall(profile / "python/plugins")
    (profile / "QGIS").mkdir()
    (profile / "QGIS/QGIS3.ini").write_text(SETTINGS)
    for name in ("intersections.geojson", "helsinki.osm.pbf"):
        shutil.copy(ROOT / "data" / name, folder)  # so that the dialog shows no whole path
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1800x1000x24"]
    qgis = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", folder]
    kept = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    scene = ROOT / "maps/qgis_scene.py"
    subprocess.run([*screen, *qgis, "--code", scene], cwd=folder, env=kept, check=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        photograph(Path(name))
        dialog, window = (Image.open(Path(name, f"{part}.png")) for part in ("dialog", "window"))
        both = Image.new("RGB", (dialog.width + GAP + window.width, window.height), "white")
        both.paste(dialog)
        both.paste(window, (dialog.width + GAP, 0))
    small = both.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
    small.save(ROOT / "docs/pictures/qgis.png", optimize=True)


if __name__ == "__main__":
    main()
