"""The whole flow: layer → targets → stops and matrices → problem → solution → mission."""

from os import PathLike
from typing import Any

from geopandas import GeoDataFrame

from asaln import Settings
from asaln.algorithms import algorithm_named
from asaln.effort import check_options
from asaln.progress import Reporter, silent
from gisplan.assembly import assemble
from gisplan.mission import Mission
from gisplan.search import search
from gisplan.site import prepare


def plan(
    targets: str | PathLike[str] | GeoDataFrame,
    *,
    base: Any = None,
    roads: Any = None,
    no_fly: str | PathLike[str] | GeoDataFrame | None = None,
    settings: Settings | None = None,
    algorithm: str = "asaln",
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    allow_unserved: bool = False,
    progress: Reporter | None = None,
    **options: Any,
) -> Mission:
    """Plan a round of trucks and drones over `targets`, a layer's path or a GeoDataFrame.

    base: `(lon, lat)`, a point or a layer; by default the road point nearest the targets' centre.
    roads: a road file or an osmnx graph; by default the roads are downloaded.
    no_fly: polygons that flights go round.
    algorithm, seed, iterations, time_limit, workers: the search. Without a time limit (seconds),
        the same seed gives the same plan.
    allow_unserved: mark the targets that cannot be served, instead of raising `UnservedError`.
    progress: called with a `Progress` now and then.
    options: as the flags of the same names. For the layer: `layer`, `where`, `crs`, `encoding`,
        `name_field`, `x_field`, `y_field`, `vehicle_field`. For the roads: `overpass_url`,
        `service_roads`, `oneway_field`, `truck_speed`, `truck_reach_m`. And `no_fly_margin_m`.
    """
    progress = progress or silent
    effort = {"iterations": iterations, "time_limit": time_limit, "workers": workers}
    how = {"algorithm": algorithm, "seed": seed, "allow_unserved": allow_unserved, **effort}
    algorithm_named(algorithm)  # refuse these now, rather than after the roads are read
    check_options(seed, **effort)
    inputs = {"base": base, "roads": roads, "no_fly": no_fly, **options}
    site = prepare(targets, settings=settings, progress=progress, **inputs)
    return assemble(site, search(site, progress, **how))
