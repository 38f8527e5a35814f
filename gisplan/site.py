"""From the user's files to a problem that the solver can take."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from geopandas import GeoDataFrame
from pyproj import CRS, Transformer

from asaln import Problem, Settings
from asaln.problem import check_size
from asaln.progress import Progress, Reporter, silent
from gisplan.airspace import Airspace, nearby_zones
from gisplan.errors import InputError
from gisplan.inputs import Inputs
from gisplan.layers import Targets, read_base, read_targets, read_zones
from gisplan.layers.projection import WGS84, Points, local_crs
from gisplan.restrictions import Restrictions, chosen_vehicles, restrict
from gisplan.roads import Driving, connect


@dataclass(frozen=True, kw_only=True, eq=False)
class Site:
    """A problem and its place on the map. Point 0 is the base; `xy` are metres in `crs`."""

    problem: Problem
    targets: Targets
    crs: CRS
    xy: Points
    driving: Driving
    zones: GeoDataFrame
    airspace: Airspace
    restrictions: Restrictions
    notes: tuple[str, ...]


def prepare(
    targets: Any, *, settings: Settings | None = None, progress: Reporter = silent, **options: Any
) -> Site:
    """Read everything and measure all distances. `options` are the fields of `Inputs`."""
    inputs, settings = Inputs.of(options), _checked(settings)
    progress(Progress("Reading the targets"))
    layer = _read(targets, inputs)
    vehicles = chosen_vehicles(layer, inputs.vehicle_field)
    lonlat = np.vstack([_base(layer, inputs), layer.lonlat])
    crs = local_crs(lonlat)
    zones = nearby_zones(None if inputs.no_fly is None else read_zones(inputs.no_fly), lonlat)

    driving = _connect(lonlat, crs, inputs, settings, progress)
    xy = _moved(lonlat, WGS84, crs)
    xy[0] = driving.stops_xy[0]
    airspace = Airspace(
        zones.to_crs(crs), inputs.no_fly_margin_m, np.vstack([xy, driving.stops_xy]), progress
    )
    drone_km, stop_km = airspace.tables(xy, driving.stops_xy, progress)
    restrictions = restrict(layer, vehicles, xy, driving, airspace, inputs)
    problem = Problem(
        driving.km,
        drone_km,
        settings=settings,
        stop_km=stop_km,
        truck_s=driving.seconds,
        drone_only=list(restrictions.drone_only),
        truck_only=list(restrictions.truck_only),
        no_launch=np.flatnonzero(airspace.closed(driving.stops_xy)).tolist(),
    )
    return Site(
        problem=problem,
        targets=layer,
        crs=crs,
        xy=xy,
        driving=driving,
        zones=zones,
        airspace=airspace,
        restrictions=restrictions,
        notes=(_base_note(xy[:1], crs),) if inputs.base is None else (),
    )


def _checked(settings: object) -> Settings:
    if settings is None:
        return Settings()
    if not isinstance(settings, Settings):
        raise InputError("settings must be a Settings, such as gisplan.Settings(drones=4).")
    return settings


def _read(targets: Any, inputs: Inputs) -> Targets:
    layer = read_targets(
        targets,
        layer=inputs.layer,
        where=inputs.where,
        crs=inputs.crs,
        encoding=inputs.encoding,
        name_field=inputs.name_field,
        x_field=inputs.x_field,
        y_field=inputs.y_field,
    )
    check_size(len(layer.names))
    return layer


def _base(layer: Targets, inputs: Inputs) -> Points:
    if inputs.base is not None:
        return np.array([read_base(inputs.base, layer, crs=inputs.crs)])
    crs = local_crs(layer.lonlat)  # a mean of longitudes would fail at the 180th meridian
    return _moved(_moved(layer.lonlat, WGS84, crs).mean(axis=0, keepdims=True), crs, WGS84)


def _connect(
    lonlat: Points, crs: CRS, inputs: Inputs, settings: Settings, progress: Reporter
) -> Driving:
    return connect(
        lonlat,
        inputs.roads,
        crs=crs,
        free_base=inputs.base is None,
        reach_m=inputs.truck_reach_m,
        osm_speeds=inputs.truck_speed == "osm",
        default_kmh=settings.truck_kmh,
        service_roads=inputs.service_roads,
        oneway_field=inputs.oneway_field,
        overpass_url=inputs.overpass_url,
        progress=progress,
    )


def _base_note(xy: Points, crs: CRS) -> str:
    lon, lat = _moved(xy, crs, WGS84)[0]
    return (
        f"The base is the road point nearest the targets' centre ({lon:.5f},{lat:.5f}); "
        "--base sets another."
    )


def _moved(points: Points, source: CRS, destination: CRS) -> Points:
    transformer = Transformer.from_crs(source, destination, always_xy=True)
    return np.column_stack(transformer.transform(*points.T.tolist()))
