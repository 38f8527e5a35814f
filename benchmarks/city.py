"""Whole commands on real cities, from the layer to the GeoPackage and the map."""

import json
import tempfile
from pathlib import Path

import geopandas

from asaln.solver import warm_up
from benchmarks.measure import gisplan, table
from maps.redraw import porto_stops

_FLEET = ("--rules", "field", "--trucks", 4, "--max-hours", 3, "--hour-cost", 40)


def run(data: Path) -> str:
    warm_up()
    dc, porto = data / "roads/washington_dc.osm.pbf", data / "roads/porto.osm.pbf"
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), []
        signals = geopandas.read_file(data / "layers/dc_signalized_intersections.geojson")
        inside = signals.cx[-77.06:-76.98, 38.88:38.93].sample(100, random_state=1)
        inside[["geometry"]].to_crs(2248).to_file(folder / "signals.shp")
        porto_stops(data, 300).to_file(folder / "stops.gpkg")
        for label, *arguments in (
            ("100 DC signals, a shapefile in feet", folder / "signals.shp", "--roads", dc),
            (
                f"300 Porto bus stops, `{' '.join(map(str, _FLEET))}`",
                folder / "stops.gpkg",
                "--roads",
                porto,
                *_FLEET,
            ),
            ("all 2,553 Porto bus stops", data / "layers/porto_bus_stops.csv", "--roads", porto),
        ):
            done = gisplan("plan", *arguments, "-o", folder / "out", "--json")
            plan = json.loads(done.output)
            rows.append(
                [
                    label,
                    f"{plan['cost']:.2f}",
                    len(plan["routes"]),
                    f"{done.seconds:.1f}",
                    f"{done.peak_mb:.0f}",
                ]
            )
    return table(["`gisplan plan`, default effort", "cost", "trucks", "seconds", "peak MB"], rows)
