"""`gisplan intersections`: make a layer of targets from a city's roads."""

from pathlib import Path

import click

from gisplan.cli.console import progress_display, say, tell
from gisplan.cli.options import PATH
from gisplan.errors import InputError
from gisplan.files import refuse_overwrite


@click.command()
@click.option("--roads", type=PATH, metavar="FILE", help="OSM extract, GraphML or centre lines.")
@click.option("--place", metavar="NAME", help='A city or district, such as "Porto, Portugal".')
@click.option("--bbox", metavar="W,S,E,N", help="A box in degrees, longitudes first.")
@click.option("-o", "--output", type=PATH, metavar="FILE", required=True,
              help="The layer to write: .geojson, .gpkg, .shp, .kml or .csv.")  # fmt: skip
@click.option("--signals", is_flag=True, help="Only intersections with traffic signals.")
@click.option("--sample", type=click.IntRange(min=1), metavar="N", help="Choose N at random.")
@click.option("--seed", type=click.IntRange(min=0), metavar="N", default=0,
              help="The same seed gives the same sample.  [default: 0]")  # fmt: skip
@click.option("--service-roads", is_flag=True, help="Count service roads too.")
@click.option("--overpass-url", metavar="URL", help="Download the roads from this server.")
@click.option("--nominatim-url", metavar="URL", help="Look up --place on this server.")
def intersections(
    *,
    roads: Path | None,
    place: str | None,
    bbox: str | None,
    output: Path,
    signals: bool,
    sample: int | None,
    seed: int,
    service_roads: bool,
    overpass_url: str | None,
    nominatim_url: str | None,
) -> None:
    """Save a city's intersections as a layer of targets.

    Give --roads, --place or --bbox. With --roads, either of the others picks a part of the file;
    without it, the roads are downloaded.
    """
    if (roads, place, bbox) == (None, None, None) or None not in (place, bbox):
        raise click.UsageError("Give one of --roads FILE, --place NAME and --bbox W,S,E,N.")

    import shapely

    from gisplan.layers import source_files
    from gisplan.roads import intersections as layers
    from gisplan.roads.sources import open_source

    within = None if bbox is None else shapely.box(*_bounds(bbox))
    layers.driver(output)
    refuse_overwrite([output], source_files(roads) if roads else [])
    with progress_display() as progress:
        source = open_source(roads, service_roads=service_roads, overpass_url=overpass_url)
        if place is not None:
            from gisplan.roads.places import find_place

            name, within = find_place(place, nominatim_url)
            tell(f"Found {name}.")
        found = layers.intersections(source, within, signals=signals, progress=progress)
    chosen = layers.sample(found, sample, seed) if sample else found
    layers.write(chosen, output)
    share = f"{len(chosen):,}" + (f" of {len(found):,}" if len(chosen) < len(found) else "")
    kind = "intersection" + "s" * (len(found) > 1) + " with signals" * signals
    say(f"Wrote {share} {kind} to {output}. {source.credit}".rstrip())


def _bounds(bbox: str) -> tuple[float, float, float, float]:
    try:
        west, south, east, north = map(float, bbox.split(","))
    except ValueError:
        raise InputError(
            f"--bbox must be four numbers W,S,E,N, such as -8.65,41.14,-8.58,41.18, not {bbox!r}."
        ) from None
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise InputError(
            f"--bbox {bbox} must be W,S,E,N in degrees, with west below east and south below "
            "north. It cannot cross the 180th meridian."
        )
    return west, south, east, north
