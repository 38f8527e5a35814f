"""The options of a run, each declared once.

The flags, their help, the checks and the guard against overwriting an input follow from here.
"""

import math
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields, replace
from numbers import Real
from pathlib import Path
from typing import Any, Self

from asaln.algorithms import ALGORITHMS, algorithm_named
from asaln.effort import check_options
from asaln.errors import suggestion
from asaln.settings import Settings, flag
from gisplan.errors import InputError
from gisplan.planning import cell_parsers

# The groups of options, which are also the headings of --help.
LAYER, PER_TARGET, ROADS, REGION = "Layer", "Columns", "Roads", "Region"
TRUCK, AIRSPACE, HEIGHTS, SEARCH = "Truck", "Airspace", "Heights", "Search"
EARLIER = "Earlier plan"
INPUTS = (LAYER, PER_TARGET, ROADS, TRUCK, AIRSPACE, HEIGHTS)
_CLIMB_MS = 1.5  # the slowest of the autopilots


def _option(
    heading: str, metavar: str, meaning: str, kind: Any = str, default: Any = None, **more: Any
) -> Any:
    """`kind` is a type, or a tuple of choices. `Path` marks what may name an input file.

    More: `most_m` bounds a length, `multiple` lets a flag be repeated, and `parse` reads each cell
    of the column that is named, given that name too.
    """
    described = {"heading": heading, "metavar": metavar, "help": meaning, "kind": kind}
    return field(default=default, metadata=described | more)


@dataclass(frozen=True, kw_only=True, eq=False)
class RoadOptions:
    """Where the roads come from, and which of them the truck may use."""

    roads: Any = _option(
        ROADS, "FILE", "OSM extract, GraphML or centre lines.  [default: download]", Path
    )
    overpass_url: str | None = _option(ROADS, "URL", "Download from this Overpass server.")
    service_roads: bool = _option(ROADS, "", "Use service roads too.", bool, False)
    oneway_field: str | None = _option(ROADS, "COLUMN", "The centre lines' one-way column.")
    truck_height_m: float | None = _option(ROADS, "M", "Avoid lower roads.", float, most=10)
    truck_width_m: float | None = _option(ROADS, "M", "Avoid narrower roads.", float, most=10)
    truck_weight_t: float | None = _option(ROADS, "T", "Avoid weaker roads.", float, most=200)

    def __post_init__(self) -> None:
        if faults := [f for each in fields(self) if (f := _fault(each, getattr(self, each.name)))]:
            raise InputError("\n".join(faults))

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """Take keyword arguments, and say what to do with one that is no option."""
        names = [each.name for each in fields(cls)]
        for key in given:
            if key not in names and key in {each.name for each in fields(Settings)}:
                raise InputError(f"{key} is a setting: pass settings=gisplan.Settings({key}=...).")
            if key not in names:
                fix = suggestion(key, names) or f"Use one of: {', '.join(names)}."
                raise InputError(f"There is no option {key!r}. {fix}")
        return cls(**given)

    def under(self, heading: str) -> dict[str, Any]:
        """One group's values, by name: the keyword arguments of the step that uses them."""
        return {name: getattr(self, name) for name in declared(type(self), heading)}


@dataclass(frozen=True, kw_only=True, eq=False)
class RegionOptions(RoadOptions):
    """The roads of a place or a box, for the commands that have no targets."""

    place: str | None = _option(REGION, "NAME", 'A city or district, such as "Porto, Portugal".')
    bbox: Any = _option(REGION, "W,S,E,N", "A box in degrees, longitudes first.")
    nominatim_url: str | None = _option(REGION, "URL", "Look up --place on this server.")


@dataclass(frozen=True, kw_only=True, eq=False)
class Options(RoadOptions):
    """All that decides a plan, besides its targets."""

    settings: Settings = field(default_factory=Settings)

    layer: str | None = _option(LAYER, "NAME", "The layer or sheet, if the file has several.")
    where: str | None = _option(LAYER, "SQL", 'Plan only rows that match, such as "ward = 2".')
    crs: Any = _option(
        LAYER, "CRS", "The targets' CRS, such as EPSG:2248, gcj02, bd09, or latlon if swapped."
    )
    encoding: str | None = _option(LAYER, "NAME", "The text encoding, such as cp1252 or gbk.")
    name_field: str | None = _option(LAYER, "COLUMN", "The column that names the targets.")
    x_field: str | None = _option(LAYER, "COLUMN", "A table's column of longitudes or eastings.")
    y_field: str | None = _option(LAYER, "COLUMN", "A table's column of latitudes or northings.")
    vehicle_field: str | None = _option(
        PER_TARGET, "COLUMN", "Truck or drone, if only one may visit.", parse=cell_parsers.vehicle
    )
    height_field: str | None = _option(
        PER_TARGET, "COLUMN", "Each target's height, such as 70 or 230 ft.",
        parse=cell_parsers.height_m,
    )  # fmt: skip
    dwell_field: str | None = _option(
        PER_TARGET,
        "COLUMN",
        "Each visit's length, such as 90 or 5 min.",
        parse=cell_parsers.dwell_s,
    )
    priority_field: str | None = _option(
        PER_TARGET, "COLUMN", "Each target's worth, if not all can be served.",
        parse=cell_parsers.priority,
    )  # fmt: skip
    window_fields: Any = _option(
        PER_TARGET, "FROM,TO", "The two columns of times between which a visit must begin."
    )

    start: Any = _option(TRUCK, "HH:MM", "The time of day at which the trucks set out.")
    end: Any = _option(
        TRUCK, "LON,LAT|FILE|anywhere", "Where trucks finish.  [default: where they start]", Path
    )
    base: Any = _option(
        TRUCK,
        "LON,LAT|FILE",
        "Where trucks start: one point, or one each.  [default: the targets' centre]",
        Path,
    )
    truck_speed: str = _option(
        TRUCK, "fixed|osm", "Drive at truck_kmh, or by speed limit.", ("fixed", "osm"), "fixed"
    )
    truck_reach_m: float = _option(
        TRUCK, "M", "A target further from a road is drone-only.", float, 100.0, most_m=math.inf
    )

    launch_sites: Any = _option(
        TRUCK, "auto|none|FILE", "Where the truck may park to fly: generated along the roads, "
        "or your own.  [default: auto with --sight-m or a preset]", Path,
    )  # fmt: skip

    no_fly: Any = _option(
        AIRSPACE, "FILE", "Zones that drones fly round. May be repeated.", Path, multiple=True
    )
    no_fly_where: str | None = _option(AIRSPACE, "SQL", "Obey only the zones that match.")
    no_fly_margin_m: float = _option(
        AIRSPACE, "M", "Keep this far from the zones.", float, 30.0, most_m=50_000
    )

    terrain: Any = _option(HEIGHTS, "FILE", "A raster of the ground, or a folder of tiles.", Path)
    terrain_unit: str | None = _option(
        HEIGHTS, "m|ft", "The unit of its heights, if it does not say.", ("m", "ft")
    )
    clearance_m: float = _option(
        HEIGHTS, "M", "Pass this far above a tall target.", float, 15.0, most_m=1000
    )
    ceiling_m: float = _option(
        HEIGHTS, "M", "Never fly higher above the ground.", float, 120.0, most_m=10_000
    )
    separation_m: float | None = _option(
        HEIGHTS, "M", "Sorties that meet fly this far apart in height.  [default: 0; presets: 10]",
        float, most_m=1000,
    )  # fmt: skip

    previous: Any = _option(EARLIER, "FILE", "An earlier plan.gpkg; change only what pays.", Path)

    algorithm: str = _option(SEARCH, "NAME", f"{', '.join(ALGORITHMS)}.", (*ALGORITHMS,), "asaln")
    seed: int = _option(SEARCH, "N", "The same seed gives the same plan.", int, 0)
    iterations: int | None = _option(SEARCH, "N", "Search steps.  [default: to suit the size]", int)
    time_limit: float | None = _option(SEARCH, "SECONDS", "Search for this long.", float)
    workers: int | None = _option(SEARCH, "N", "Cores to use.  [default: all]", int)
    allow_unserved: bool = _option(
        SEARCH, "", "Serve as many targets as possible and mark the rest.", bool, False
    )

    def __post_init__(self) -> None:
        if not isinstance(self.settings, Settings):
            raise InputError("settings must be a Settings, such as gisplan.Settings(drones=4).")
        algorithm_named(self.algorithm)
        check_options(self.seed, self.iterations, self.time_limit, self.workers)
        super().__post_init__()
        settings = self.settings
        if self.separation_m is not None:
            settings = replace(settings, separation_m=self.separation_m)
        climbs = self.terrain is not None or self.height_field or settings.separation_m
        if climbs and not settings.climb_ms:
            settings = replace(settings, climb_ms=_CLIMB_MS)  # or heights would cost no battery
        object.__setattr__(self, "settings", settings)
        object.__setattr__(self, "separation_m", None)


def declared(record: type[RoadOptions], *headings: str) -> dict[str, Field[Any]]:
    """The options of `record` under these headings, in their order."""
    return {
        each.name: each
        for heading in headings
        for each in fields(record)
        if each.metadata.get("heading") == heading
    }


def _fault(option: Field[Any], value: Any) -> str | None:
    kind, most_m = option.metadata.get("kind"), option.metadata.get("most_m")
    most = option.metadata.get("most")
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if value is None and option.default is None:
        return None
    if isinstance(kind, tuple) and value not in kind:
        wanted = " or ".join(kind)
    elif most_m and not (is_number and 0 <= value <= most_m):
        bounds = "0 or more" if most_m == math.inf else f"from 0 to {most_m:g}"
        wanted = f"a number of metres, {bounds}"
    elif most and value is not None and not (is_number and 0 < value <= most):
        wanted = f"a number above 0 and at most {most}"
    else:
        return None
    meaning = option.metadata["help"]
    return f"{option.name} ({flag(option.name)}) must be {wanted}, not {value!r}. {meaning}"
