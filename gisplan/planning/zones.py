"""Which no-fly zones count for a plan, and an account of those that do not."""

from dataclasses import dataclass

from geopandas import GeoDataFrame

from gisplan.airspace.zones import nearby_zones
from gisplan.errors import InputError
from gisplan.layers.projection import Points
from gisplan.layers.zones import read_zones
from gisplan.planning import heights
from gisplan.planning.options import Options


@dataclass(frozen=True, kw_only=True, eq=False)
class Zones:
    """`read` is `filtered_out` + `far` + `above` + the rows of `counted`."""

    counted: GeoDataFrame  # near the targets, in EPSG:4326, each with a `name`
    read: int = 0
    filtered_out: int = 0
    far: int = 0
    above: int = 0  # nearby, but with a floor or a permitted ceiling that the flights stay under
    headroom_m: float | None = (
        None  # the greatest height above the ground that enters none of those
    )


def find_zones(options: Options, lonlat: Points) -> Zones:
    """The zones that flights near these points could enter."""
    sources = options.no_fly
    if sources is None or (isinstance(sources, list | tuple) and not sources):
        if options.no_fly_where:
            raise InputError("--no-fly-where filters the zones of --no-fly. Give that too.")
        return Zones(counted=nearby_zones(None, lonlat))
    top_m = heights.top_m(options)
    layer = read_zones(sources, options.no_fly_where)
    near = nearby_zones(layer.frame, lonlat)
    above = near["free_m"] >= top_m
    return Zones(
        counted=near[~above].drop(columns="free_m").reset_index(drop=True),
        read=layer.read,
        filtered_out=layer.read - len(layer.frame),
        far=len(layer.frame) - len(near),
        above=int(above.sum()),
        headroom_m=float(near["free_m"][above].min()) if above.any() else None,
    )
