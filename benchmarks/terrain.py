"""What terrain adds to the time of a whole plan."""

import tempfile
from pathlib import Path
from statistics import mean

from benchmarks.measure import SEEDS, gisplan, table


def run(data: Path) -> str:
    roads = ["--roads", data / "roads/porto_alegre.osm.pbf"]
    ways = [], ["--terrain", data / "terrain/porto_alegre.tif"]
    with tempfile.TemporaryDirectory() as folder:
        targets = Path(folder, "targets.gpkg")
        gisplan("intersections", *roads, "--sample", 300, "-o", targets)
        runs = [
            [gisplan("plan", targets, *roads, *way, "--seed", seed, "-o", folder) for way in ways]
            for seed in SEEDS
        ]
    flat, hilly = (mean(each.seconds for each in column) for column in zip(*runs, strict=True))
    cells = [f"{flat:.1f}", f"{hilly:.1f}", f"{hilly / flat:.2f}"]
    return table(["seconds without terrain", "with", "ratio"], [cells])
