"""The result of planning, as GeoDataFrames."""

from dataclasses import dataclass, field

import pandas as pd
from geopandas import GeoDataFrame

from asaln import Settings
from gisplan.mission.columns import COLUMNS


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
class Record:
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
    # (layer, column) where an older file has a user's column under a name that the plan now uses.
    shadowed: frozenset[tuple[str, str]] = field(default=frozenset(), repr=False)

    @property
    def cost(self) -> float:
        """Driving, flying and crew time together."""
        return self.totals.cost

    def own_columns(self, layer: str) -> list[str]:
        """The columns of a layer that are the plan's, not the user's."""
        return [name for name in COLUMNS[layer] if (layer, name) not in self.shadowed]

    def own(self, layer: str) -> GeoDataFrame:
        """A layer with all of the plan's columns, and none of the user's."""
        frame, columns = getattr(self, layer), COLUMNS[layer]
        older = {
            name: pd.Series(columns[name].older, index=frame.index, dtype=columns[name].dtype)
            for name in columns.keys() - self.own_columns(layer)
        }
        return frame.assign(**older)[[*columns, frame.geometry.name]]


def attributes(frame: GeoDataFrame) -> pd.DataFrame:
    """A layer without its geometry."""
    return pd.DataFrame(frame).drop(columns=frame.geometry.name)
