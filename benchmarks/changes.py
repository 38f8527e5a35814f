"""The demo again after one target has moved: how much of the earlier plan stays, at what cost."""

import warnings
from pathlib import Path
from statistics import mean

import geopandas
from shapely.affinity import translate

import gisplan
from benchmarks.measure import SEEDS, percent, table
from gisplan.cli.plan import demo_folder
from gisplan.storage.settings import read_config


def run(_data: Path) -> str:
    folder, rows = demo_folder(), []
    warnings.simplefilter("ignore", gisplan.GisplanWarning)
    settings = gisplan.Settings(**read_config(folder / "settings.toml"))
    for seed in SEEDS:
        targets = geopandas.read_file(folder / "intersections.geojson").to_crs(3067)
        usual = {"roads": folder / "helsinki.osm.pbf", "settings": settings, "seed": seed}
        first = gisplan.plan(targets, **usual)
        targets.loc[20 * seed, "geometry"] = translate(targets.geometry[20 * seed], 40)
        fresh, mended = (gisplan.plan(targets[::-1], previous=p, **usual) for p in (None, first))
        kept = [
            len(_flights(first) & _flights(each)) / len(first.sorties) for each in (fresh, mended)
        ]
        rows.append([*kept, mended.cost / fresh.cost - 1])
    afresh, again, dearer = (100 * mean(column) for column in zip(*rows, strict=True))
    header = ["sorties kept afresh", "with `--previous`", "cost over the fresh plan's"]
    return table(header, [[f"{afresh:.0f}%", f"{again:.0f}%", percent(dearer)]])


def _flights(mission: gisplan.Mission) -> set[tuple[str, ...]]:
    names = mission.targets.set_index("target")["name"]
    visits = mission.waypoints.dropna(subset="target").groupby("sortie")["target"]
    return {tuple(names[own]) for _, own in visits}
