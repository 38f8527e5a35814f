"""The result of planning, as GeoDataFrames."""

from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING

from geopandas import GeoDataFrame

from asaln import Settings

if TYPE_CHECKING:
    import folium

# The plan's own columns, in order. In `targets` the user's columns follow them.
COLUMNS = {
    "targets": (
        "target", "name", "served_by", "reason", "truck", "sortie", "arrive_s", "snap_m",
    ),
    "stops": ("truck", "position", "target", "arrive_s", "depart_s"),
    "truck_legs": ("truck", "position", "km", "depart_s", "arrive_s"),
    "sorties": (
        "sortie", "truck", "drone", "launch", "land", "km",
        "takeoff_s", "landing_s", "battery_pct", "hover_s",
    ),
    "waypoints": ("sortie", "position", "kind", "target", "arrive_s", "depart_s"),
    "roads": ("highway",),
    "no_fly": ("name",),
}  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Totals:
    """What the plan costs. `truck_only_cost` is `None` where trucks alone cannot do the round."""

    cost: float
    truck_cost: float
    drone_cost: float
    crew_cost: float
    truck_km: float
    drone_km: float
    duration_s: float
    truck_only_cost: float | None

    @property
    def saving_pct(self) -> float | None:
        """How much cheaper the plan is than the truck-only tour."""
        if not self.truck_only_cost:
            return None
        return 100 * (1 - self.cost / self.truck_only_cost)


@dataclass(frozen=True, kw_only=True, eq=False)
class Mission:
    """A plan on the map. Every layer is in the targets' CRS; times are seconds from the start.

    Trucks, drones, sorties and targets count from 1, positions from 0. `waypoints` holds each
    sortie's points in flying order, of `kind` takeoff, target, bend or landing; at the landing
    point the drone hovers from `arrive_s` to `depart_s`.
    """

    targets: GeoDataFrame = field(repr=False)
    stops: GeoDataFrame = field(repr=False)
    truck_legs: GeoDataFrame = field(repr=False)
    sorties: GeoDataFrame = field(repr=False)
    waypoints: GeoDataFrame = field(repr=False)
    roads: GeoDataFrame = field(repr=False)
    no_fly: GeoDataFrame = field(repr=False)
    settings: Settings
    totals: Totals
    roads_credit: str = ""
    notes: tuple[str, ...] = ()  # what the summary should add, such as how the base was chosen

    @property
    def cost(self) -> float:
        """Driving, flying and crew time together."""
        return self.totals.cost

    def save(self, path: str | PathLike[str]) -> None:
        """Write the plan as a GeoPackage that `gisplan.load` reads."""
        from gisplan.export import gpkg

        gpkg.write(self, path)

    def to_map(self, *, tiles: str | None = None) -> "folium.Map":
        """Draw the plan. `tiles` is a URL template to offer instead of OpenStreetMap's."""
        from gisplan.webmap import draw

        return draw(self, tiles=tiles)


def load(path: str | PathLike[str]) -> Mission:
    """Read a plan that `Mission.save` or the `gisplan` command wrote."""
    from gisplan.export import gpkg

    return gpkg.read(path)
