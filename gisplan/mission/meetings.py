"""Sorties that could meet in the air."""

import numpy as np
import shapely
from geopandas import GeoDataFrame

from gisplan.layers.projection import WGS84, local_crs
from gisplan.mission.record import Record

NEAR_M = 100.0
SLIP_S = 300.0


def meetings(sorties: GeoDataFrame, spare_m: float = 0.0) -> list[tuple[int, int]]:
    """The pairs of rows that come near, and are up together or would be if one slipped.

    `sorties` has the plan's columns, and lines in metres. A drone never meets itself.
    `spare_m` takes in the pairs that another projection might count.
    """
    lines = sorties.geometry.to_numpy()
    a, b = shapely.STRtree(lines).query(lines, "dwithin", NEAR_M + spare_m)
    day, truck, drone, up_s, down_s = (
        sorties[name].to_numpy() for name in ("day", "truck", "drone", "takeoff_s", "landing_s")
    )
    together = (
        (day[a] == day[b]) & (up_s[a] <= down_s[b] + SLIP_S) & (up_s[b] <= down_s[a] + SLIP_S)
    )
    kept = (a < b) & together & ((truck[a] != truck[b]) | (drone[a] != drone[b]))
    return list(zip(a[kept].tolist(), b[kept].tolist(), strict=True))


def collision_warning(mission: Record) -> str:
    """Counts the pairs that meet at one height; empty if there are none."""
    sorties = mission.own("sorties")
    if len(sorties) < 2:
        return ""
    crs = local_crs(sorties.geometry.to_crs(WGS84).get_coordinates().to_numpy())
    heights_m, numbers = sorties["altitude_m"].to_numpy(), sorties["sortie"].to_numpy()
    pairs = [p for p in meetings(sorties.to_crs(crs)) if np.isclose(*heights_m[list(p)])]
    if not pairs:
        return ""
    first, second = numbers[list(min(pairs))]
    subject = (
        "1 pair of sorties comes" if len(pairs) == 1 else f"{len(pairs):,} pairs of sorties come"
    )
    return (
        f"{subject} within {NEAR_M:.0f} m at one height and at nearly the same time, such as "
        f"{first} and {second}. Plan with --separation-m 10 to give them different heights."
    )
