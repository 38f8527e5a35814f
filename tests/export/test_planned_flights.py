"""From targets to flight files, which are then flown by code that knows nothing of the planner."""

from itertools import combinations

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from scipy.interpolate import RegularGridInterpolator

import gisplan
from tests.export import flying
from tests.planner import hills, town

pytestmark = pytest.mark.filterwarnings("ignore::gisplan.GisplanWarning")
FORMATS = [
    ("qgc", {}, flying.PX4),
    ("wpl", {}, flying.ARDUPILOT),
    ("dji", {"aircraft": "m30t"}, flying.DJI),
    ("dji", {"aircraft": "fly"}, flying.DJI),
    ("litchi", {}, flying.DJI),
]
# Short of battery, so that some sorties use nearly all of it.
CREW = gisplan.Settings.preset("beyond-sight", range_km=9, drone_dwell_s=30)


def fly_all(mission, folder, ground, zones):
    targets = mission.targets.to_crs(4326)
    tall = [flying.Target(p.x, p.y, h) for p, h in zip(targets.geometry, targets["h"], strict=True)]
    stops = mission.stops.to_crs(4326).set_index(["day", "truck", "position"]).geometry
    assert mission.sorties["battery_pct"].max() > 65
    for number, (format, options, speeds) in enumerate(FORMATS):
        mission.export(format, folder / str(number), **options)
        files = flying.flight_files(folder / str(number))
        for file, sortie in zip(files, mission.sorties.itertuples(), strict=True):
            flying.assert_safe(
                flying.read(file),
                ground=ground,
                takeoff=stops[sortie.day, sortie.truck, sortie.launch].coords[0],
                landing=stops[sortie.day, sortie.truck, sortie.land].coords[0],
                within_m=4.1,  # a pad
                targets=tall,
                visits=[
                    tall[i] for i in np.flatnonzero(targets["sortie"].fillna(0) == sortie.sortie)
                ],
                zones=zones,
                floor_m=60 - 15,
                loop=sortie.launch == sortie.land,
                battery_s=0.75 * 900,
                speeds=speeds,
            )


def test_over_made_up_hills(tmp_path):
    rng, zones = np.random.default_rng(1), town.zones((850, 450, 1150, 750))
    targets = town.places(town.kerbside(24), h=rng.choice([6, 45, 70], 24))
    mission = gisplan.plan(
        targets, roads=town.write_roads(tmp_path / "town.osm"), no_fly=zones, settings=CREW,
        terrain=hills.write(tmp_path / "hills.tif"), height_field="h", iterations=3000,
    )  # fmt: skip

    def ground(lon, lat):
        return hills.rolling(*town.lonlat(lon, lat, direction="INVERSE"))

    fly_all(mission, tmp_path, ground, zones.geometry)


def test_over_the_hills_of_porto_alegre(shared, tmp_path):
    terrain = shared / "terrain/porto_alegre.tif"
    with rasterio.open(terrain) as raster:
        cells = raster.read(1).astype(float)
        lons = raster.xy(0, np.arange(raster.width))[0]
        lats = raster.xy(np.arange(raster.height), 0)[1]
    between = RegularGridInterpolator((lats, lons), cells)
    rng = np.random.default_rng(2)
    places = shapely.points(rng.uniform([-51.205, -30.085], [-51.175, -30.06], (25, 2)))
    targets = geopandas.GeoDataFrame({"h": rng.choice([6, 45, 70], 25)}, geometry=places, crs=4326)
    zones = geopandas.GeoDataFrame(
        geometry=[shapely.box(-51.193, -30.07, -51.19, -30.067)], crs=4326
    )
    mission = gisplan.plan(
        targets, roads=shared / "roads/porto_alegre.osm.pbf", no_fly=zones, settings=CREW,
        terrain=terrain, height_field="h", iterations=3000, allow_unserved=True,
    )  # fmt: skip
    assert np.ptp(mission.waypoints["ground_m"]) > 100
    fly_all(mission, tmp_path, lambda lon, lat: float(between((lat, lon))), zones.geometry)


@pytest.mark.parametrize("rules", ["paper", "field"])
def test_no_two_that_meet_over_washington_share_a_height(shared, tmp_path, rules):
    signals = geopandas.read_file(shared / "layers/dc_signalized_intersections.geojson")
    signals = signals.to_crs(32618)
    signals = signals.loc[signals.distance(shapely.Point(323_500, 4_309_000)).nsmallest(120).index]
    mission = gisplan.plan(
        signals, roads=shared / "roads/washington_dc.osm.pbf", separation_m=10, iterations=3000,
        settings=gisplan.Settings(rules=rules, drones=3, hour_cost=60),
    )  # fmt: skip
    mission.export("qgc", tmp_path / "flights")
    heights = [
        {point.height_m for point in flying.read(file).points}
        for file in flying.flight_files(tmp_path / "flights")
    ]
    met = [
        (a.Index, b.Index)
        for a, b in combinations(mission.sorties.itertuples(), 2)
        if a.drone != b.drone
        and a.geometry.distance(b.geometry) <= 100
        and max(a.takeoff_s, b.takeoff_s) <= min(a.landing_s, b.landing_s) + 300
    ]
    assert met
    assert all(abs(x - y) >= 10 for a, b in met for x in heights[a] for y in heights[b])
