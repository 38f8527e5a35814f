"""From the user's files to a problem that the solver can take."""

from dataclasses import dataclass

import numpy as np
from geopandas import GeoDataFrame
from pyproj import CRS

from asaln import Problem, Route
from asaln.progress import Progress, Reporter, silent
from gisplan.airspace.flights import Airspace
from gisplan.airspace.sight import keep_in_sight
from gisplan.airspace.surface import Surface
from gisplan.layers.projection import WGS84, Points, local_crs, transform
from gisplan.layers.reading import Source
from gisplan.layers.targets import Targets, read_targets
from gisplan.mission.record import HeightLimits
from gisplan.planning import depots, heights, windows
from gisplan.planning.options import LAYER, ROADS, Options
from gisplan.planning.previous import Previous, earlier_routes, read_previous
from gisplan.planning.restrictions import Restrictions, restrict
from gisplan.planning.sites import check_own_sites, generate, given_sites
from gisplan.planning.understood import understood
from gisplan.planning.user_columns import parse_columns
from gisplan.planning.zones import find_zones
from gisplan.roads.driving import Driving, connect
from gisplan.roads.network import Network
from gisplan.roads.sources import open_source


@dataclass(frozen=True, kw_only=True, eq=False)
class Scene:
    """A problem and its place on the map. Point 0 is the base; positions are metres in `crs`."""

    problem: Problem
    targets: Targets
    crs: CRS
    xy: Points  # the base and the targets' true positions
    stops_xy: Points  # where the truck stands for those, the other depots and the launch sites
    site_names: list[str]
    driving: Driving
    zones: GeoDataFrame
    airspace: Airspace
    surface: Surface
    height_limits: HeightLimits
    restrictions: Restrictions
    notes: tuple[str, ...]
    options: Options  # with as many trucks as there are bases
    start_s: int | None
    previous: Previous | None
    previous_routes: list[Route]  # in this problem's numbers


def prepare(targets: Source, options: Options, progress: Reporter = silent) -> Scene:
    """Read everything and measure all distances."""
    heights.check_ceiling(options)
    start_s = windows.start_s(options)
    progress(Progress("Reading the targets"))
    layer = read_targets(targets, **options.under(LAYER))
    columns, window_s = parse_columns(layer, options), windows.read_windows(layer, options)
    ends = depots.read_depots(layer, options)
    options = depots.with_fleet(options, ends)
    settings, size = options.settings, len(layer.names)
    lonlat = np.vstack([ends.lonlat[:1], layer.lonlat, ends.lonlat[1:]])
    crs = local_crs(lonlat)
    zones = find_zones(options, lonlat)
    xy, depots_xy = np.split(transform(lonlat, WGS84, crs), [size + 1])
    zones_xy, earlier = zones.counted.to_crs(crs), None
    if options.previous is not None:
        earlier = read_previous(options.previous, layer.names, xy[1:], crs)

    sites, first_site = given_sites(options, xy[1:], crs), len(lonlat)

    def find_sites(network: Network) -> Points:
        generate(sites, network, xy[1:], zones_xy, options, earlier.sites_xy if earlier else xy[:0])
        return np.vstack([depots_xy, sites.xy])

    driving = connect(
        xy,
        crs,
        open_source(**options.under(ROADS)),
        sites_xy=np.vstack([depots_xy, sites.xy]),
        find_sites=find_sites if sites.generated else None,
        free_base=options.base is None,
        reach_m=options.truck_reach_m,
        unknown_kmh=settings.truck_kmh if options.truck_speed == "osm" else None,
        progress=progress,
    )
    xy[0], depot_points = driving.stops_xy[0], [0, *range(size + 1, first_site)]
    stops_xy = np.vstack([driving.stops_xy[:first_site], sites.xy])
    notes = depots.remarks(ends, xy[0], driving.snap_m[depot_points], crs, options)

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
        starts=[depot_points[each] for each in ends.starts] if len(ends.starts) > 1 else None,
        ends=None if options.end is None else [each and depot_points[each] for each in ends.ends],
        window_s=window_s,
        dwell_s=[columns["dwell_field"].get(target) for target in range(1, size + 1)],
        priority=[columns["priority_field"].get(target) for target in range(1, size + 1)],
    )
    closed = int(airspace.closed(xy[1:]).sum())
    for remark in (understood(problem, zones, closed, options), driving.understood):
        progress(Progress("Measuring driving distances", remark=remark))
    return Scene(
        problem=problem,
        targets=layer,
        crs=crs,
        xy=xy,
        stops_xy=stops_xy,
        site_names=[*ends.names[1:], *sites.names],
        driving=driving,
        zones=zones.counted,
        airspace=airspace,
        surface=surface,
        height_limits=HeightLimits(
            ceiling_m=options.ceiling_m,
            headroom_m=zones.headroom_m,
            clears_obstacles=not surface.is_plain,
        ),
        restrictions=restrictions,
        notes=tuple(notes),
        options=options,
        start_s=start_s,
        previous=earlier,
        previous_routes=earlier_routes(earlier, stops_xy, size) if earlier else [],
    )
