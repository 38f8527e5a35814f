"""From the user's files to a problem that the solver can take."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from geopandas import GeoDataFrame
from pyproj import CRS

from asaln import Problem
from asaln.progress import Progress, Reporter, silent
from gisplan.airspace.flights import Airspace
from gisplan.airspace.sight import keep_in_sight
from gisplan.airspace.surface import Surface
from gisplan.layers.base import read_base
from gisplan.layers.projection import WGS84, Points, local_crs, transform
from gisplan.layers.reading import Source
from gisplan.layers.targets import Targets, read_targets
from gisplan.mission.record import HeightLimits
from gisplan.planning import heights
from gisplan.planning.options import LAYER, ROADS, Options
from gisplan.planning.restrictions import Restrictions, restrict
from gisplan.planning.sites import check_own_sites, generate, given_sites
from gisplan.planning.user_columns import parse_columns
from gisplan.planning.zones import find_zones
from gisplan.roads.driving import Driving, connect
from gisplan.roads.sources import open_source


@dataclass(frozen=True, kw_only=True, eq=False)
class Scene:
    """A problem and its place on the map. Point 0 is the base; positions are metres in `crs`."""

    problem: Problem
    targets: Targets
    crs: CRS
    xy: Points  # the base and the targets' true positions
    stops_xy: Points  # where the truck stands for those, and then the launch sites
    site_names: list[str]
    driving: Driving
    zones: GeoDataFrame
    airspace: Airspace
    surface: Surface
    height_limits: HeightLimits
    restrictions: Restrictions
    notes: tuple[str, ...]


def prepare(targets: Source, options: Options, progress: Reporter = silent) -> Scene:
    """Read everything and measure all distances."""
    settings = options.settings
    heights.check_ceiling(options)
    progress(Progress("Reading the targets"))
    layer = read_targets(targets, **options.under(LAYER))
    columns = parse_columns(layer, options)
    lonlat = np.vstack([_base(layer, options), layer.lonlat])
    crs = local_crs(lonlat)
    zones = find_zones(options, lonlat).counted

    xy, zones_xy = transform(lonlat, WGS84, crs), zones.to_crs(crs)
    sites = given_sites(options, xy[1:], crs)
    find_sites = partial(generate, sites, targets_xy=xy[1:], zones=zones_xy, options=options)
    driving = connect(
        xy,
        crs,
        open_source(**options.under(ROADS)),
        sites_xy=sites.xy,
        find_sites=find_sites if sites.generated else None,
        free_base=options.base is None,
        reach_m=options.truck_reach_m,
        unknown_kmh=settings.truck_kmh if options.truck_speed == "osm" else None,
        progress=progress,
    )
    xy[0], first_site = driving.stops_xy[0], len(xy)
    stops_xy = np.vstack([driving.stops_xy[:first_site], sites.xy])

    surface = heights.read_surface(layer, columns["height_field"], xy, stops_xy, crs, options)
    not_flown, pad_m = heights.not_flown(surface, layer, xy), heights.pad_m(options)
    airspace = Airspace(
        zones_xy,
        options.no_fly_margin_m + pad_m,
        np.vstack([xy, stops_xy]),
        progress,
        heights.keep_off(surface, layer, pad_m),
    )
    no_launch = airspace.closed(stops_xy) | heights.unfit_to_launch(surface, stops_xy, pad_m)
    check_own_sites(
        sites, driving.snap_m[first_site:], no_launch[first_site:], options.truck_reach_m
    )
    drone_km, stop_km = airspace.tables(xy, stops_xy, progress)
    sight_km = None
    if settings.sight_m and (pad_m or not airspace.is_clear or not surface.is_plain):
        sight_m = settings.sight_m - pad_m
        sight_km = keep_in_sight(airspace, xy, stops_xy, drone_km, stop_km, sight_m) + pad_m / 1000
        heights.hide_behind_the_ground(surface, xy, stops_xy, sight_km, settings)
    heights.allow_for_climbs(surface, xy, stops_xy, drone_km, stop_km, options)

    restrictions = restrict(
        layer, columns["vehicle_field"], not_flown, xy, driving, airspace, options
    )
    problem = Problem(
        driving.km,
        drone_km,
        settings=settings,
        stop_km=stop_km,
        sight_km=sight_km,
        truck_s=driving.seconds,
        drone_only=list(restrictions.drone_only),
        truck_only=list(restrictions.truck_only),
        no_launch=np.flatnonzero(no_launch).tolist(),
    )
    return Scene(
        problem=problem,
        targets=layer,
        crs=crs,
        xy=xy,
        stops_xy=stops_xy,
        site_names=sites.names,
        driving=driving,
        zones=zones,
        airspace=airspace,
        surface=surface,
        height_limits=HeightLimits(
            ceiling_m=options.ceiling_m, clears_obstacles=not surface.is_plain
        ),
        restrictions=restrictions,
        notes=(_base_note(xy[:1], crs),) if options.base is None else (),
    )


def _base(layer: Targets, options: Options) -> Points:
    if options.base is not None:
        return np.array([read_base(options.base, layer, crs=options.crs)])
    crs = local_crs(layer.lonlat)  # a mean of longitudes would fail at the 180th meridian
    return transform(transform(layer.lonlat, WGS84, crs).mean(axis=0, keepdims=True), crs, WGS84)


def _base_note(xy: Points, crs: CRS) -> str:
    lon, lat = transform(xy, crs, WGS84)[0]
    return (
        f"The base is the road point nearest the targets' centre ({lon:.5f},{lat:.5f}); "
        "--base sets another."
    )
