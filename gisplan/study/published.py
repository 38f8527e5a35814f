"""The results printed by Tian, Wen, Wei and Wu, Sensors 22(8):2909, 2022 (CC BY 4.0)."""

# Table 4: the means of the five instances at each scale.
COSTS = {
    "small": {"truck-only": 189.236, "nncs": 82.712, "ts": 52.362, "sa": 46.886, "paper": 47.356},
    "medium": {
        "truck-only": 572.316,
        "nncs": 178.314,
        "ts": 139.552,
        "sa": 119.244,
        "paper": 116.392,
    },
    "large": {"truck-only": 871.79, "nncs": 284.442, "ts": 209.534, "sa": 177.932, "paper": 174.89},
}
SECONDS = {
    "small": {"ts": 50.834, "sa": 64.986, "paper": 50.778},
    "medium": {"ts": 248.09, "sa": 348.478, "paper": 282.148},
    "large": {"ts": 420.798, "sa": 575.192, "paper": 483.016},
}

# Table 5: the cost by the drones' share of the start solution; None is "no feasible solution".
START_SHARES = {0.25: 17.98, 0.35: 17.84, 0.45: 17.72, 0.55: 17.72, 0.65: None}

# Figures 12 and 13: the values tried, and the costs at the first and the last as the text gives
# them. For range_km it repeats the drone costs of Figure 12, so here they are total less truck.
SWEEPS = {
    "drones": (3, 4, 5, 6, 7, 8, 9),
    "range_km": (10, 12, 14, 16, 18, 20, 22),
}
ENDS = {
    "drones": {"cost": (20.52, 17.74), "truck_cost": (15.78, 8.73), "drone_cost": (4.74, 9.01)},
    "range_km": {"cost": (21.14, 17.34), "truck_cost": (13.92, 8.73), "drone_cost": (7.22, 8.61)},
}
