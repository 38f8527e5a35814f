"""Where the trucks start and end. The first start is the base; the others are sites."""

import re
from dataclasses import dataclass, replace

import numpy as np
from pyproj import CRS

from gisplan.errors import InputError, warn
from gisplan.layers.base import read_base
from gisplan.layers.projection import WGS84, Points, local_crs, transform
from gisplan.layers.targets import Targets
from gisplan.planning.options import Options
from gisplan.roads.area import Floats

_WORTH_A_WORD_M, _TOO_FAR_M = 100.0, 1000.0  # from the road


@dataclass(frozen=True, eq=False)
class Depots:
    """The starts and then the ends, with their names and which of them each truck has."""

    lonlat: Points
    names: list[str]
    starts: list[int]
    ends: list[int | None]


def read_depots(targets: Targets, options: Options) -> Depots:
    """One start and end for all trucks, or one for each."""
    starts = (
        _centre(targets)
        if options.base is None
        else read_base(options.base, targets, crs=options.crs)
    )
    anywhere = isinstance(options.end, str) and options.end.strip().lower() == "anywhere"
    ends = starts[:0] if anywhere or options.end is None else _read_ends(targets, options)
    names = ["Base", *(f"Base {n}" for n in range(2, len(starts) + 1))]
    names += [f"End {n}" for n in range(1, len(ends) + 1)] if len(ends) != 1 else ["End"]
    first, last = [*range(len(starts))], range(len(starts), len(names))
    return Depots(
        np.vstack([starts, ends]), names, first, [None] if anywhere else [*(last or first)]
    )


def with_fleet(options: Options, depots: Depots) -> Options:
    """Several starts or ends say how many trucks there are."""
    counts = {options.settings.trucks, len(depots.starts), len(depots.ends)} - {1}
    if len(counts) > 1:
        raise InputError(
            f"--base has {len(depots.starts)} points and --end {len(depots.ends)}, with --trucks "
            f"{options.settings.trucks}. Give one point for all trucks, or one for each."
        )
    if counts and options.settings.trucks == 1:
        warn(f"The plan is for up to {max(counts)} trucks, one for each point of --base or --end.")
    return replace(options, settings=replace(options.settings, trucks=max(counts, default=1)))


def remarks(
    depots: Depots, base_xy: Points, snap_m: Floats, crs: CRS, options: Options
) -> list[str]:
    """How each depot came to be where it is; one that is far from every road is refused."""
    lon, lat = transform(base_xy[None], crs, WGS84)[0]
    said = []
    for number, (name, metres) in enumerate(zip(depots.names, snap_m, strict=True)):
        if not number and options.base is None:
            said.append(
                f"The base is the road point nearest the targets' centre ({lon:.5f},{lat:.5f}); "
                "--base sets another."
            )
        elif metres > max(_TOO_FAR_M, options.truck_reach_m):
            raise InputError(
                f'"{name}" is {metres / 1000:,.1f} km from the nearest usable road. Check --base '
                "and --end (longitude first), or give --roads a file that covers it."
            )
        elif metres > _WORTH_A_WORD_M:
            named = name if name[-1].isdigit() else f"The {name.lower()}"
            said.append(f"{named} was moved {metres:,.0f} m, to the nearest road that can be used.")
    return said


def _read_ends(targets: Targets, options: Options) -> Points:
    try:
        return read_base(options.end, targets, crs=options.crs)
    except InputError as error:  # it is read as a base is, but must be called by its own name
        raise InputError(re.sub(r"(--|[Tt]he )base\b", r"\1end", str(error))) from None


def _centre(targets: Targets) -> Points:
    crs = local_crs(targets.lonlat)  # a mean of longitudes would fail at the 180th meridian
    return transform(transform(targets.lonlat, WGS84, crs).mean(axis=0, keepdims=True), crs, WGS84)
